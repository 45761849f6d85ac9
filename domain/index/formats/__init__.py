"""What a ledger may hold in each format, and what this release understands."""

LEDGER_FORMAT = 2
