"""What the keys of a scenario mean for one shard. The optimiser and the exact check both start from these."""
