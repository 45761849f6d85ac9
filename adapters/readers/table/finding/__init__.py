"""Finding the table in a grid, and bringing it to one shape: a header over rows, with one column of dates."""
