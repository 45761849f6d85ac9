"""Valuing a basket of bonds from the facts on record."""
