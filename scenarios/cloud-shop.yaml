# A shop on rented machines: what to scale, at which settings, and how much to commit to.
# The week of traffic is generated, with an evening peak, a busier weekend and one mailshot. The prices are made up.
name: Cloud shop
goal: {target: 99.99%}
measure: requests
horizon: 1 year
demand: {file: cloud-shop.csv}
zones: {count: 3, mttf: 2 years, mttr: 3 h}
hardware:
  small: {capacity: 200 rps, running_cost: $0.10/h, committed: $0.063/h, mttf: 60 d, mttr: 20 min}
  large: {capacity: 800 rps, running_cost: $0.40/h, committed: $0.252/h, mttf: 60 d, mttr: 20 min}
subsystems:
  - name: web
    hardware: [small, large]
    autoscale: {delay: 4 min}
    latency: {service_time: 25 ms, within: 150 ms, share: 99%}
  - {name: search, hardware: [small, large], load: 0.6, autoscale: {delay: 10 min}}
  - {name: db, running_cost: $0.50/h, committed: $0.32/h, mttf: 1 year, mttr: 1 h, need: majority}
