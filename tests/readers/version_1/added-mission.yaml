mission: 72 h
subsystems:
  - {name: generators, cost: 260000, mttf: 1100 h, standby: cold, starts: 98.5%, outages: {mttf: 20 years}}
