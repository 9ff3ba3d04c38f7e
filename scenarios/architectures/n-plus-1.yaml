# Three ways to power a 1.2 MW data hall. Run:
#   planner compare n-plus-1.yaml 2n.yaml distributed.yaml
# This one is the cheapest to start with: one path, with spare UPS modules. Its switchboard and busway set a ceiling.
name: N+1
currency: USD

goal:
  target: 99.999%
  budget: 1100000  # The frontiers are compared as far as this.

demand: 1200 kW

subsystems:
  - {name: switchboard, cost: 90000, mttf: 30 years, mttr: 8 h, count: 1}
  - {name: ups, cost: 65000, mttf: 6 years, mttr: 12 h, capacity: 300 kW}
  - {name: busway, cost: 40000, mttf: 50 years, mttr: 6 h, count: 1}
