"""From a table's rows to facts."""
