"""What to buy to meet an availability target, with proof that nothing cheaper does."""
