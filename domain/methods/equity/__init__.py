"""The equity method."""
