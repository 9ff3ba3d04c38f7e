# A store that is up only while all of its 64 shards are, so each shard must be about 64 times as good as the whole.
name: Sharded store
currency: USD

goal:
  target: 5 nines

demand: 120 kqps

subsystems:
  - name: routers         # stateless: any of them can take any request
    cost: 1800
    unavailability: 1 d/year
    capacity: 25 kqps
  - name: sharder         # holds the map from keys to shards
    cost: 3000
    unavailability: 1 d/5 years
    need: majority
  - name: replicas        # the count is for each shard, which takes a 64th of the demand
    cost: 2200
    unavailability: 1 d/year
    capacity: 2 kqps
    shards: 64
