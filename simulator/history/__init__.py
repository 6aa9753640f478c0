"""A plant's own past: read from a table of orders or from a journal, and fitted with a scenario."""
