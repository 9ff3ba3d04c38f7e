goal: {assurance: 90%}
demand: [{level: 100, share: 9}, {level: 300, share: 1}]
demand_factor: {low: 0.8, high: 5}
promised: 500
measure: requests
zones: {count: 3, availability: {low: 99%, high: 99.99%}}
journeys:
  checkout: {target: 99.99%, needs: [web, store]}
  browse: {target: 99.9%, needs: {any: [web, cache]}}
hardware:
  disk: {cost: 270, afr: {low: 0.5%, high: 2%}, mttr: 1 d, capacity: 18 TB, read_errors: 1 in 10^15}
subsystems:
  - {name: web, cost: 800, mttf: {low: 30 d, high: 270 d}, mttr: {low: 1 h, high: 2 h}, capacity: 100}
  - {name: cache, cost: 90, observed: {failures: 4, exposure: 2 years}, mttr: 1 h, capacity: 9, shards: 50, fan_out: 2}
  - name: store
    hardware: disk
    need: {from: 6, to: 17}
    demand: 5 PB
    shards: auto
    rebuild_rate: 50 MB/s
    durability: 11 nines
