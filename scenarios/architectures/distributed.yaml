# Three paths, each sized for half the load, so that any two carry it. See n-plus-1.yaml.
name: Distributed 3-to-make-2
currency: USD

goal:
  target: 99.999%
  budget: 1100000  # The frontiers are compared as far as this.

demand: 1200 kW

structure:
  sum:
    - all: [switchboard A, ups A, busway A]
    - all: [switchboard B, ups B, busway B]
    - all: [switchboard C, ups C, busway C]

subsystems:
  - {name: switchboard A, cost: 55000, mttf: 30 years, mttr: 8 h, count: 1, capacity: 600 kW}
  - {name: ups A, cost: 65000, mttf: 6 years, mttr: 12 h, capacity: 300 kW}
  - {name: busway A, cost: 25000, mttf: 50 years, mttr: 6 h, count: 1, capacity: 600 kW}
  - {name: switchboard B, same_as: switchboard A}
  - {name: ups B, same_as: ups A}
  - {name: busway B, same_as: busway A}
  - {name: switchboard C, same_as: switchboard A}
  - {name: ups C, same_as: ups A}
  - {name: busway C, same_as: busway A}
