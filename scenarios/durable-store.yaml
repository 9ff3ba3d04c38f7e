# Drives for 2 PB in erasure-coded groups of 17 data drives. The plan picks the drive and the number of parity drives.
# Larger drives need fewer groups, but take longer to rebuild. The figures are made up for the example.
name: 2 PB store
currency: USD

hardware:
  drive-12tb: {cost: 235, capacity: 12 TB, afr: 0.6%, mttr: 3 d}
  drive-16tb: {cost: 280, capacity: 16 TB, afr: 0.6%, mttr: 4 d}
  drive-20tb: {cost: 375, capacity: 20 TB, afr: 1.4%, mttr: 5 d}

subsystems:
  - name: groups
    hardware: [drive-12tb, drive-16tb, drive-20tb]
    need: 17              # any 17 drives of a group can rebuild the rest
    demand: 2 PB
    shards: auto          # as many groups as the data takes
    durability: 9 nines   # the chance that no group loses data in a year
