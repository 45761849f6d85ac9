"""Pure folds over an index's events."""
