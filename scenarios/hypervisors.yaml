# Every virtual machine is needed, so only spare hosts help. Is N+1 enough? Prices and failure figures are made up.
name: Hypervisors
goal: {target: 99.97%}

hardware:
  h64: {capacity: {vcpu: 64, memory: 512 GiB}, cost: 18000, mttf: 1 year, mttr: 5 d}

hosts:
  hypervisors: {hardware: h64, overhead: {vcpu: 4, memory: 32 GiB}, restart: 5 min}

subsystems:
  - {name: small, runs_on: hypervisors, uses: {vcpu: 4, memory: 16 GiB}, count: 40, need: 40, mttf: 5 years, mttr: 5 min}
  - {name: large, runs_on: hypervisors, uses: {vcpu: 16, memory: 128 GiB}, count: 10, need: 10, mttf: 5 years, mttr: 5 min}
