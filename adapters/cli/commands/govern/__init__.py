"""Commands that correct and govern."""
