"""Reading a table of orders. A new spelling of a column's header goes in `header_spellings`."""
