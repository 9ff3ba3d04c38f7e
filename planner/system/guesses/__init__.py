"""The exact evaluator's own calculation, with an array of draws in place of each chance. Start at `sample`."""
