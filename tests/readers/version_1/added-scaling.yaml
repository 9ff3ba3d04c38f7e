horizon: 1 year
demand: 500
structure: {all: [api, {failover: [web, spare], time: 5 min}]}
hardware:
  small: {capacity: 100, running_cost: 0.1/h, committed: 0.063/h, mttf: 60 d, mttr: 20 min}
  spot: {capacity: 100, running_cost: 0.03/h, mttf: 2 d, mttr: 20 min}
subsystems:
  - name: api
    hardware: [small, spot]
    mix: true
    max_share: {spot: 40%}
    latency: {service_time: 20 ms, within: 200 ms, share: 99%}
  - {name: web, hardware: small, autoscale: {delay: 3 min, hold: 10 min, utilisation: 70%, floor: 3}}
  - {name: spare, hardware: small, autoscale: {delay: 3 min, pilot_light: 1%}}
