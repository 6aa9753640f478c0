"""What the cells of a column of dates mean, where they are not plain dates: weeks, digits, offsets and midnights."""
