"""The integer programme of a choice problem, and the cuts that make it exact."""
