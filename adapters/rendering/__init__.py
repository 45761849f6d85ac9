"""Cells, charts and pages, as the terminal, the console and the exports show them."""
