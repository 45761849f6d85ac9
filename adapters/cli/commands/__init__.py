"""One module for each group of commands. `main.py` lists them."""
