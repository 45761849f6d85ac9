"""The calculation methods, and the pieces that they share."""
