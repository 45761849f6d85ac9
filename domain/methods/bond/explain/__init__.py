"""How a day's level came about, and from which facts."""
