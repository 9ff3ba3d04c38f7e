goal: {target: 4 nines, survive: {zones: 1, units: 1, utilisation: 70%}}
demand: 900
placement: best
regions:
  - {name: east, mttf: 10 years, mttr: 4 h, price_factor: 1.1}
zones:
  - {name: a, mttf: 1 year, mttr: 3 h, region: east, maintenance: {every: 90 d, takes: 2 h}}
  - {name: b, mttf: 1 year, mttr: 3 h, price_factor: 80%, fixed_cost: 900}
  - {name: c, availability: 99.9%}
structure:
  failover: [{all: [web, pg]}, {all: [standby, cache]}]
  time: 15 min
  success: 98%
subsystems:
  - name: web
    cost: 1000
    mttf: 90 d
    mttr: 4 h
    capacity: 300
    placed: {b: 3, a: 2}
    maintenance: {every: 7 d, takes: 20 min, at_once: 2}
  - {name: standby, same_as: web, placed: {c: 5}}
  - name: pg
    cost: 3500
    mttf: 180 d
    mttr: 2 h
    need: majority
    leader: true
    failover_time: 10 s
    spread: [a, b]
    witness: {zone: b, cost: 250, mttf: 1 year, mttr: 2 h}
    survive: {units: 1}
  - {name: cache, cost: 200, availability: 99%, shards: 4, placement: staggered}
