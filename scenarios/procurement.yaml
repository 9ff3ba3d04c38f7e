# A shop renews its servers for three years. It owns some already, one model comes in chassis of four, and another is
# cheaper from twelve up. The prices and failure figures are made up, but of a realistic size.
#
#   planner recommend scenarios/procurement.yaml --out recommendation
#   planner compare scenarios/procurement.yaml
#   planner frontier scenarios/procurement.yaml
name: Storefront renewal
currency: USD
horizon: 3 years

goal:
  target: 99.99%

demand:
  - {level: 9 kqps, share: 70}     # most hours
  - {level: 16 kqps, share: 27}    # evenings
  - {level: 24 kqps, share: 3}     # sales

zones: {count: 3, mttf: 1 year, mttr: 4 h}

hardware:
  standard:
    cost: 4200
    price_breaks: {12: 3700}
    running_cost: 55/month
    capacity: 4 kqps
    mttf: 120 d
    mttr: 8 h
    owned: 9
    source: Quote A, 1U server
  dense:
    cost: 3400
    pack: 4
    running_cost: 40/month
    capacity: 3 kqps
    mttf: 90 d
    mttr: 8 h
    source: Quote B, four nodes to a chassis
  premium:
    cost: 9800
    running_cost: 95/month
    capacity: 10 kqps
    mttf: 1 year
    mttr: 4 h
    source: Quote A, 2U server with on-site support

subsystems:
  - name: web
    hardware: [standard, dense, premium]
    current: {standard: 5}
  - name: search
    hardware: [standard, dense, premium]
    load: 0.75                     # three requests in four search
    current: {standard: 3}
  - name: database
    hardware: [standard, premium]
    need: majority
    load: 0.25                     # one in four writes, and every replica takes every write
    current: {standard: 1}
