# A three-tier web service. How many of each tier, and which size of server, give four nines at the least cost?
#
#   planner plan scenarios/web-service.yaml
#   planner evaluate scenarios/web-service.yaml     # today's fleet, which misses the target
name: Three-tier web service
currency: USD

goal:
  target: 99.99%
  max_utilisation: 80%    # headroom at peak demand, with every unit working

demand: 9 kqps

hardware:
  small: {cost: 1400, availability: 99.5%, capacity: 1.5 kqps}
  large: {cost: 3600, availability: 99.8%, capacity: 4 kqps}

subsystems:
  - name: balancer        # a unit may be written straight into its subsystem
    cost: 900
    availability: 99.9%
    current: 1            # today's fleet, which the report compares against
  - name: app
    hardware: [small, large]
    current: {small: 7}
  - name: database
    cost: 6500
    availability: 99.9%
    need: majority        # writes need a quorum
    current: 3
