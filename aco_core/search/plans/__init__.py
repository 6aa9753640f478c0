"""Plans as rows: making the first ones, timing and scoring them, and turning them back into names and dates."""
