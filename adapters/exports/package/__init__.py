"""Writing, reading and checking a package."""
