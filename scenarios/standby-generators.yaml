# Generators that must carry a site through three days without the grid, with no repairs meanwhile.
# Any of them may fail to start, the first two as well, and the next is then called.
name: Generators for a 72-hour outage
currency: USD

mission: 72 h

goal:
  target: 99.5%

hardware:
  diesel-750kw: {cost: 210000, capacity: 750 kW, mttf: 1200 h, starts: 98.5%}
  diesel-1000kw: {cost: 260000, capacity: 1000 kW, mttf: 1100 h, starts: 98.5%}

subsystems:
  - name: generators
    hardware: [diesel-750kw, diesel-1000kw]
    demand: 2000 kW
    standby: cold         # a spare does not run until it is needed, and so cannot fail
