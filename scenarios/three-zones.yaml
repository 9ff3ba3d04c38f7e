# Both tiers are spread over the same three zones, and a zone takes a third of each down at once. Multiplying the
# tiers as though they were independent buys 13 + 3, a design that is really down for 27 hours a year:
#
#   planner plan scenarios/three-zones.yaml
#   planner evaluate scenarios/three-zones.yaml     # the 13 + 3 of `current`
name: Three-zone stack
currency: USD

goal:
  target: 99.99%

zones:
  count: 3
  availability: 99.9%

subsystems:
  - name: web
    cost: 700
    availability: 99.5%
    need: 10
    current: 13
  - name: db
    cost: 1800
    availability: 99.5%
    need: majority
    current: 3
