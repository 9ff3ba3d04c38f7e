# A Markov chain: a server that may run at half speed before it fails.
name: Server with a degraded state
markov:
  start: working
  transitions:
    - {from: working, to: degraded, mean: 90 d}
    - {from: working, to: failed, mean: 1 year}
    - {from: degraded, to: working, mean: 8 h}
    - {from: degraded, to: failed, mean: 10 d}
    - {from: failed, to: working, mean: 4 h}
  reward: {working: 1, degraded: 0.5}
