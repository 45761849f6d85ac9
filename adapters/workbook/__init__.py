"""Writing a workbook of formulas as a file."""
