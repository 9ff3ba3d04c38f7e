# A shop whose checkout matters more than its search. Each journey has its own target, over subsystems that they partly
# share. Try `--target 99.99%` to see what one target for everything would cost.
name: Shop with three journeys
currency: USD

demand: 5000 qps
measure: requests

zones: {count: 3, mttf: 2 years, mttr: 2 h}

journeys:
  checkout: {target: 99.99%, needs: [gateway, cart, orders]}
  search: {target: 99.9%, needs: [gateway, index]}
  browse: {target: 99.5%, needs: [gateway, recommender]}

subsystems:
  - {name: gateway, cost: 1200, mttf: 90 d, mttr: 2 h, capacity: 2000 qps}
  - {name: cart, cost: 1500, mttf: 60 d, mttr: 4 h}
  - {name: orders, cost: 7000, mttf: 180 d, mttr: 12 h, need: majority}
  - {name: recommender, cost: 9000, mttf: 60 d, mttr: 4 h}
  - name: index
    cost: 2500
    mttf: 180 d
    mttr: 2 h
    shards: 8
    placement: staggered   # The shards stand in different zones.
    fan_out: 1   # A search reads one shard, so a lost one costs an eighth of the searches.
