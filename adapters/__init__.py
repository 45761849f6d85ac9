"""Everything that touches a database, a file, a terminal or a network."""
