"""Commands that make a ledger or an index."""
