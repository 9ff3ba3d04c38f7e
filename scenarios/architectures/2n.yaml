# Two whole paths, either of which carries the load alone. See n-plus-1.yaml.
name: 2N
currency: USD

goal:
  target: 99.999%
  budget: 1100000  # The frontiers are compared as far as this.

demand: 1200 kW

structure:
  any:
    - all: [switchboard A, ups A, busway A]
    - all: [switchboard B, ups B, busway B]

subsystems:
  - {name: switchboard A, cost: 90000, mttf: 30 years, mttr: 8 h, count: 1}
  - {name: ups A, cost: 65000, mttf: 6 years, mttr: 12 h, capacity: 300 kW}
  - {name: busway A, cost: 40000, mttf: 50 years, mttr: 6 h, count: 1}
  - {name: switchboard B, same_as: switchboard A}
  - {name: ups B, same_as: ups A}
  - {name: busway B, same_as: busway A}
