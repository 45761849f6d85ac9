"""From a grid of cells to a table with known columns, dates and numbers."""
