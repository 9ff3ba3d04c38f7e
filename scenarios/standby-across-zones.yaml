# Worn hardware, warm spares in other zones, one technician and a fail-over: a combination with no exact method.
# `evaluate` refuses it by name, and `simulate` estimates it.
#
#   planner simulate scenarios/standby-across-zones.yaml
#   planner inject scenarios/standby-across-zones.yaml
name: Standby across zones

zones: {count: 3, mttf: 2 years, mttr: 3 h}

subsystems:
  - name: broker
    count: 4
    need: 2
    cost: 5000
    life:
      weibull: {shape: 1.5, scale: 1 year}
    repair:
      lognormal: {median: 8 h, sigma: 0.7}
    repair_crews: 1
    standby: {warm: 0.2}
    switch: 99.5%
    failover_time: 30 s
