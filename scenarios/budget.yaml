# With a budget and no target, the plan is the most available one that the money buys.
#
#   planner plan scenarios/budget.yaml
#   planner plan scenarios/budget.yaml --budget 30000
name: The most for a budget
currency: EUR

goal:
  budget: 20000

hardware:
  refurbished: {cost: 800, availability: 98%}
  new: {cost: 2100, availability: 99.8%}

subsystems:
  - {name: firewall, cost: 1500, availability: 99.9%}
  - {name: app, hardware: [refurbished, new], need: 3, mix: true}
  - {name: database, hardware: [refurbished, new], need: majority}
