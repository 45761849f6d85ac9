"""The kinds of input, and their rules."""
