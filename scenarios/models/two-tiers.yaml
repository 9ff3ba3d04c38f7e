# A Petri net: two tiers that share one engineer. The reward is the share of the demand that is served.
name: Two tiers and one engineer
petri:
  places: {app: 4, app_broken: 0, app_in_repair: 0, db: 2, db_broken: 0, db_in_repair: 0, engineer: 1}
  transitions:
    - {name: app fails, from: app, to: app_broken, mean: 30 d, servers: all}
    - {name: db fails, from: db, to: db_broken, mean: 60 d, servers: all}
    # The engineer starts at once, and takes no app server while a database waits.
    - {name: start on db, from: [db_broken, engineer], to: db_in_repair, immediate: true}
    - {name: start on app, from: [app_broken, engineer], to: app_in_repair, immediate: true, inhibit: db_broken}
    - {name: app repaired, from: app_in_repair, to: [app, engineer], mean: 2 h}
    - {name: db repaired, from: db_in_repair, to: [db, engineer], mean: 4 h}
  capacity: {app: 2 kqps, db: 6 kqps}
  demand: 5500 qps
