# Power for a 1.2 MW data hall over one path, with a spare UPS module. The one switchboard and the one busway set a
# ceiling that no number of modules lifts. Compare data-hall-2n.yaml.
name: Data hall, N+1
currency: USD

goal:
  target: 99.99%

demand: 1200 kW

subsystems:
  - {name: switchboard, cost: 90000, mttf: 30 years, mttr: 8 h, count: 1}
  - {name: ups, cost: 65000, mttf: 6 years, mttr: 12 h, capacity: 300 kW, spares: 1}
  - {name: busway, cost: 40000, mttf: 50 years, mttr: 6 h, count: 1}
