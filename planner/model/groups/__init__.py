"""The group models: each gives the chance that one shard falls short, and a bound for all larger shards."""
