"""Reading a table of orders. A new spelling of a column's header goes in `words`.

`table` leads through the stages: `columns` finds the sheet and each field's column, `rows` each order's open rows,
`cells` and `dates` its values, and `steps` its route. `table_notes` then says what was read.
"""
