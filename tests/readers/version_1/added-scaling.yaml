horizon: 1 year
demand: 500
structure: {failover: [web, spare], time: 5 min}
hardware:
  small: {capacity: 100, running_cost: 0.1/h, committed: 0.063/h, mttf: 60 d, mttr: 20 min}
subsystems:
  - {name: web, hardware: small, autoscale: {delay: 3 min, hold: 10 min, utilisation: 70%, floor: 3}}
  - {name: spare, hardware: small, autoscale: {delay: 3 min, pilot_light: 1%}}
