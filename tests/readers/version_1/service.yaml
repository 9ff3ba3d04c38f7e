# Frozen: every later release must read this file to the same values.
$schema: planner.schema.json
version: 1
name: Shop
currency: USD
horizon: 3 years
goal:
  target: 52.56 min/year
  budget: $250,000.50
  limits: {power: 5 kW}
  max_utilisation: 70%
  survive_zones: 1
  confidence: 90%
  minimise: total_cost
  downtime_cost: 120/min
demand:
  - {level: 3 kqps, share: 70}
  - {level: 7000 qps, share: 29}
  - {level: 13 kqps, share: 1}
promised: 12 kqps
measure: requests
regions:
  - {name: east, unavailability: 1e-5}
zones:
  - {name: a, availability: 99.9%, region: east}
  - {name: b, mttf: 2 years, mttr: 3 h, region: east}
  - {name: c, reliability: four nines}
sla:
  period: 1 month
  fee: 10000
  credits: [{below: 99%, credit: 25%}, {below: 99.99%, credit: 10%}]
  max_breach: 0.1%
structure:
  all:
    - sum: [web, web b]
    - any: [db, dns]
    - {at_least: 2, of: [store, dns, {all: [db, pumps]}]}
hardware:
  small: &small
    cost: 1200
    running_cost: 73/month
    afr: 2%
    mttr: 30 min
    capacity: 2 kqps
    uses: {power: 150 W}
    correlation: 1%
    owned: 4
    stock: 40
    pack: 2
    price_breaks: {20: 900, 10: 1000}
    source: Quote 17
  large: {<<: *small, cost: 3400.10, capacity: 6000 qps}
subsystems:
  - name: web
    hardware: [small, large]
    mix: true
    min: 2
    max: 20
    spares: 1
    current: {large: 3}
    load: 0.5
    spread: 2
  - {name: web b, same_as: web, spread: [c, a]}
  - name: db
    cost: 4000
    mtbf: 15 d
    mttr: 1 h 30 min
    need: majority
    count: 3
    shards: 4
    correlation: 0.05
    standby: {warm: 0.2}
    switch: 99%
    repair_crews: 2
    failover_time: 30 s
  - name: store
    cost: 200
    observed: {failures: 0, exposure: 40000 d}
    mttr: 2 d
    need: 17
    capacity: {space: 16 TB, iops: 200}
    demand: {space: 100 TiB, iops: 4k}
    shards: auto
    pooling: sum
    spread: none
  - {name: dns, external: true, unavailability: 1 d/5 years}
  - {name: pumps, cost: 1, model: pump.yaml, need: byzantine}
