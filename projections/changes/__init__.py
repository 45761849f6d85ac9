"""What new facts would change."""
