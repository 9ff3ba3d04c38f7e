# The replicas, requests and spread come from k8s/, and the target from slos.yaml. All the figures are made up.
# Nothing spreads web over the zones, so `planner evaluate` fails, and says what to change.
name: Shop
kubernetes: k8s
goal:
  target: {slo: slos.yaml}
zones: {count: 3, mttf: 2 years, mttr: 2 h}
subsystems:
  - {name: web, cost: 1, mttf: 30 d, mttr: 5 min}
  - {name: database, workload: postgres, cost: 4, mttf: 90 d, mttr: 20 min, need: majority}
