"""Who is bought at a start or a rebalance, and how much of each."""
