"""The feed in commands: reading it, drawing on it, sharing a file through it, and correcting it."""
