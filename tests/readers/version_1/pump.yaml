markov:
  start: working
  transitions: [{from: working, to: failed, rate: 0.002/h}, {from: failed, to: working, mean: 5 h}]
  reward: {working: 1}
