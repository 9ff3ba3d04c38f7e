# A service that runs in one region, and fails over to another. Most of its downtime is the cut-over, which no spare in
# the second region shortens. Try `--set structure.time=5min`.
name: Active and passive regions
currency: USD

goal:
  target: 99.995%

demand: 4000 qps

zones:
  - {name: east, mttf: 2 years, mttr: 6 h}
  - {name: west, mttf: 2 years, mttr: 6 h, price_factor: 1.1}

structure:
  failover:
    - all: [east app, east database]
    - all: [west app, west database]
  time: 20 min   # to decide, promote the replica and move the traffic
  success: 95%   # Otherwise the outage lasts until the east is back.

subsystems:
  - {name: east app, cost: 1500, mttf: 90 d, mttr: 2 h, capacity: 1000 qps, spread: [east]}
  - {name: east database, cost: 8000, mttf: 1 year, mttr: 4 h, spread: [east]}
  - {name: west app, cost: 1500, mttf: 90 d, mttr: 2 h, capacity: 1000 qps, spread: [west]}
  - {name: west database, cost: 8000, mttf: 1 year, mttr: 4 h, spread: [west]}
