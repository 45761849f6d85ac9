"""One reading path for every input file."""
