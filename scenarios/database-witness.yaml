# A database pair in two data centres, with a cheap witness in the office to break ties. Without it, one of the two
# centres holds the majority and takes the database down with it. The plan takes a witness only if it pays.
name: Database pair with a witness
currency: USD

goal:
  target: 99.99%

zones:
  - {name: dc1, mttf: 1 year, mttr: 4 h}
  - {name: dc2, mttf: 1 year, mttr: 4 h}
  - {name: office, mttf: 90 d, mttr: 8 h}

subsystems:
  - name: database
    cost: 9000
    mttf: 180 d
    mttr: 2 h
    need: majority
    spread: [dc1, dc2]
    witness: {zone: office, cost: 250, mttf: 180 d, mttr: 2 h}  # It votes, and holds no data.
    leader: true          # Only the leader's loss interrupts the service,
    failover_time: 60 s   # for this long.
