# A primary with a standby. Nearly all of the pair's downtime is the fail-over itself, which a third node would not
# shorten. Try `--target "5 nines"` to see the floor, and `--set subsystems.database.failover_time=20s` to lower it.
name: Database pair with fail-over
currency: USD

goal:
  target: 4 nines

subsystems:
  - name: database
    cost: 9000
    mttf: 60 d
    mttr: 2 h
    failover_time: 3 min  # the outage each time that the primary fails and the standby takes over
    repair_crews: 1
