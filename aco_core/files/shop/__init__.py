"""Reading and writing shop files and shop workbooks."""
