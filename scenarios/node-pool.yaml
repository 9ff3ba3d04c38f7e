# Pods on nodes in three zones. How many nodes, and of what size? Prices and failure figures are made up.
name: A cluster
goal: {target: 99.99%}
demand: 2400 rps
horizon: 1 year
zones: {count: 3, mttf: 2 years, mttr: 3 h}

hardware:
  n4: {capacity: {vcpu: 4, memory: 16 GiB}, running_cost: 0.14/h, mttf: 120 d, mttr: 30 min}
  n8: {capacity: {vcpu: 8, memory: 32 GiB}, running_cost: 0.27/h, mttf: 120 d, mttr: 30 min}
  n32: {capacity: {vcpu: 32, memory: 128 GiB}, running_cost: 1.05/h, mttf: 120 d, mttr: 30 min}

hosts:
  nodes: {hardware: all, overhead: {vcpu: 0.5, memory: 2 GiB}}

subsystems:
  - {name: web, runs_on: nodes, uses: {vcpu: 1, memory: 2 GiB}, capacity: 200 rps, mttf: 30 d, mttr: 2 min}
  - {name: api, runs_on: nodes, uses: {vcpu: 2, memory: 6 GiB}, capacity: 400 rps, mttf: 30 d, mttr: 2 min}
  - {name: db, runs_on: nodes, uses: {vcpu: 3, memory: 12 GiB}, need: majority, mttf: 90 d, mttr: 10 min}
