"""A ledger of generated data."""
