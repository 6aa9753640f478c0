"""One module for each page of the board, with a `show` that draws it; and the table of KPI tiles."""
