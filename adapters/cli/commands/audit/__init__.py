"""Commands that give evidence."""
