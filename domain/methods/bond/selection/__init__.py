"""Which bonds the index buys at a rebalance, and how much of each."""
