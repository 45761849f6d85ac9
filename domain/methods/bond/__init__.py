"""The bond method."""
