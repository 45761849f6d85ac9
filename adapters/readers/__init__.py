"""Reading the files that people have. `reading.py` is the way in."""
