"""From the rows of a table with one row to an operation to each order's route."""
