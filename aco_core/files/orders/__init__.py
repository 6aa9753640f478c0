"""Reading a table of orders."""
