"""The open book of record for financial indices."""
