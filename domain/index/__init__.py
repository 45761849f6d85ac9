"""The aggregate, with its events, definition, policy and hash chain."""
