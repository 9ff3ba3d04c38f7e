# Replicas in separate regions still share software and operators. With a correlation of 2%, they are one unit for 2%
# of the time, and no number of them gets the unavailability below 2% of one replica's: 99.998% is the ceiling.
#
#   planner plan scenarios/geo-replication.yaml
#   planner plan scenarios/geo-replication.yaml --target "5 nines"     # out of reach, and the report says why
name: Geo-replication
currency: USD

goal:
  target: 99.995%

subsystems:
  - name: replicas
    cost: 30000
    availability: 99.9%
    need: majority
    correlation: 2%
