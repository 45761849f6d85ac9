"""A period of an index, redone in spreadsheet formulas from the facts in force."""
