# The target alone buys two of each. That meets 99.99% on average, yet breaches the SLA in about one period in a
# hundred. `max_breach` buys what keeps that chance down; `total_cost` buys redundancy only while it pays for itself.
#
#   planner plan scenarios/sla-plan.yaml
#   planner plan scenarios/sla-plan.yaml --set sla.max_breach=none --set goal.minimise=total_cost
name: Planning for an SLA

goal:
  target: 99.99%
horizon: 3 years
sla:
  fee: $200,000
  max_breach: 0.1%
  credits:
    - {below: 99.99%, credit: 10%}
    - {below: 99.9%, credit: 25%}

subsystems:
  - name: web
    cost: $3,000
    mttf: 60 d
    mttr: 1 h
  - name: database
    cost: $9,000
    mttf: 30 d
    mttr: 4 h
