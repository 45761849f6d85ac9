"""A day of an equity index in words."""
