hardware:
  n8: {cost: 1000, capacity: {vcpu: 8, memory: 32 GiB}, mttf: 120 d, mttr: 2 h}
hosts:
  nodes: {hardware: [n8], overhead: {vcpu: 1, memory: 2 GiB}, restart: 6 min, count: 3, spares: 1, max: 9}
subsystems:
  - {name: web, runs_on: nodes, uses: {vcpu: 2, memory: 4 GiB}, mttf: 30 d, mttr: 2 min, survive: {hosts: 1}}
