"""The `antfloor` command. It only wires the other packages together; its modules are internal."""
