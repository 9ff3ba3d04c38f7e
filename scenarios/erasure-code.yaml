# 5 PB over 20 racks, for which the plan chooses the drive and the erasure code. Large drives are cheaper by the
# terabyte, but take longer to rebuild and meet more read errors on the way. The figures are made up for the example.
name: 5 PB store
currency: USD

goal:
  target: 99.999%

zones: {count: 20, mttf: 2 years, mttr: 4 h}   # the racks

hardware:
  drive-8tb: {cost: 140, capacity: 8 TB, afr: 0.9%, mttr: 1 d, read_errors: 1e-15}
  drive-16tb: {cost: 265, capacity: 16 TB, afr: 0.7%, mttr: 1 d, read_errors: 1e-15}
  drive-24tb: {cost: 390, capacity: 24 TB, afr: 1.2%, mttr: 1 d, read_errors: 1e-15}

subsystems:
  - name: vault
    hardware: all
    need: {from: 6, to: 17}   # data drives in a group; the rest are parity
    max: 20                   # one in each rack
    demand: 5 PB
    shards: auto
    rebuild_rate: 50 MB/s     # A repair takes the mttr, and then the capacity over this.
    durability: 11 nines
