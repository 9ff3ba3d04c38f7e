# A chain that absorbs: the mean time until two mirrored drives lose their data.
name: Mirrored drives
markov:
  start: both
  transitions:
    - {from: both, to: one, rate: 3%/year}
    - {from: one, to: both, mean: 2 d}
    - {from: one, to: lost, rate: 1.5%/year}
  reward: {both: 1, one: 1}
