"""The volatility method."""
