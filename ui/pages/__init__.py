"""One module for each page of the board, with a `show` that draws it; and the larger parts of those pages."""
