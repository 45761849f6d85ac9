"""The commands of an evening."""
