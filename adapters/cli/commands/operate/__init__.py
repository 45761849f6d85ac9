"""Commands that look after a ledger and its server."""
