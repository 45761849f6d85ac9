"""What was known and published, and when."""
