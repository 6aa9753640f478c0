"""Reading a table of orders. A new spelling of a column's header goes in `header_spellings` or `step_spellings`.

`table` leads through the stages: `sheet_choice` finds the sheet, `layout` its columns, `order_rows` each order's open
rows, `cells` and `order_cells` its values, `steps` its route, and `table_notes` says what was read.
"""
