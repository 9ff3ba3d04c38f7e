demand: {file: hosts.csv, where: {host: [a, b]}, series: add, unit: qps}
subsystems:
  - {name: web, cost: 1, availability: 99%, capacity: {vcpu: 8, memory: 32 GB}, load: 0.004 vcpu/qps}
