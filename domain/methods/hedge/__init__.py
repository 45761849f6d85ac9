"""The hedge method."""
