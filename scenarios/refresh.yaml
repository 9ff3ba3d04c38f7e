# A five-year refresh with quotes from three vendors, one of them in euros. Today's fleet wears out over the first
# three years, and demand doubles in five. The vendors, prices and failure figures are all invented,
# but of a realistic size.
#
#   planner schedule scenarios/refresh.yaml
#   planner recommend scenarios/refresh.yaml --prepared-by "Platform team" --date 2026-10-01 --out recommendation
name: Five-year refresh
currency: USD
exchange_rates: {EUR: 1.08}

goal:
  target: 99.99%

schedule:
  years: 5
  start: 2027-01-01
  growth: 15%
  discount_rate: 8%
  budgets: [150k, 200k, 200k, 200k, 200k]

demand:
  - {level: 30 kqps, share: 80}    # most hours
  - {level: 60 kqps, share: 20}    # evenings

zones: {count: 3, mttf: 2 years, mttr: 4 h}

hardware:
  file: refresh/quotes.csv
  join: refresh/fleet.csv          # what is owned; with a stock of 0, no more of it can be had

vendors:                           # to qualify a vendor and train for its hardware
  Birch: {fixed_cost: 25k}
  Cedar: {fixed_cost: 15k}

enclosures:
  rack: {cost: 6000, running_cost: 7200/year, holds: {ru: 42}, owned: 3}

subsystems:
  - {name: web, hardware: server-*}
  - {name: search, hardware: server-*, load: 0.6}
  - {name: storage, hardware: storage-*, load: 0.4}
  - {name: database, hardware: database-*, need: majority, load: 0.2}
