# Five app servers and three database replicas, judged by the share of requests served. With one replica left, 6,000
# of the 7,000 requests a second still succeed, and that counts as 6/7 available rather than as an outage.
#
#   planner evaluate scenarios/app-and-database.yaml
#   planner evaluate scenarios/app-and-database.yaml --set measure=uptime
name: App servers and database replicas

measure: requests
demand: 7 kqps

subsystems:
  - name: app
    count: 5
    cost: 1000
    capacity: 2 kqps
    mttf: 15 d
    mttr: 30 min
  - name: database
    count: 3
    cost: 1000
    capacity: 6 kqps
    mttf: 15 d
    mttr: 30 min
