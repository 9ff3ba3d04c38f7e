"""Model files: Markov chains, Petri nets and fault trees, for `analyse` and as the reliability of a unit."""
