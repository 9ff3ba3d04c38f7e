# 5 PB in ten racks. The plan chooses the drive, the code and the server. Prices and failure figures are made up.
name: A store in servers
goal: {target: 99.999%}
zones: {count: 10, mttf: 10 years, mttr: 4 h}

hardware:
  drive-16: {capacity: 16 TB, uses: {bays: 1}, cost: 260, afr: 1.2%, mttr: 3 d}
  drive-24: {capacity: 24 TB, uses: {bays: 1}, cost: 430, afr: 1%, mttr: 4 d}
  server-12: {capacity: {bays: 12}, cost: 4000, mttf: 3 years, mttr: 24 h}
  server-24: {capacity: {bays: 24}, cost: 5500, mttf: 3 years, mttr: 24 h}
  server-60: {capacity: {bays: 60}, cost: 11000, mttf: 3 years, mttr: 24 h}

hosts:
  servers: {hardware: server-*}

subsystems:
  - name: store
    runs_on: servers
    hardware: drive-*
    demand: 5 PB
    need: {from: 6, to: 17}
    max: 24
    shards: auto
    placement: staggered
    durability: 11 nines
