# Drives chosen from field data. elm-20 is cheapest per terabyte and has never failed, but it has hardly run:
# at 95% confidence it may fail 12% a year, ten times as often as the others, so its groups get more parity drives.
name: Drives chosen from field data
goal:
  confidence: 95%
hardware:
  file: field-data/drives.csv
  join: field-data/drive-prices.csv
  defaults: {mttr: 2 d}
subsystems:
  - name: store
    hardware: [alder-12, birch-16, cedar-18, elm-20]
    need: 17
    shards: auto
    demand: 2 PB
    durability: 9 nines
