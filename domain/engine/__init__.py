"""What every method shares: its contract, periods, guards, rounding and checkpoints."""
