"""Tables and words for readers."""
