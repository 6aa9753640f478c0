"""From the cells of an order's own columns to its fields."""
