"""What an index needs of the feed, and the feed's rows that answer to it."""
