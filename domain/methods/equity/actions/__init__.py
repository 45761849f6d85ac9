"""Corporate actions: finding them, what they do, and what is suspect about them."""
