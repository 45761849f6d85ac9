"""Definitions, facts, events, the index aggregate and the methods. No input or output."""
