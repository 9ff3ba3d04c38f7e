# Sizing from a traffic trace. The peak lasts only a short while, so a plan needs fewer spares than it would if the
# peak were constant. daily-traffic.csv is a made-up day in 5-minute samples: a base of 1,200 requests a second, a
# midday swell and an evening peak. Its formula is in tests/test_scenarios.py.
name: A day of traffic
currency: USD

goal:
  target: 99.99%

measure: intervals        # the mean success rate of 5-minute intervals, as cloud SLAs count it

demand:
  file: daily-traffic.csv
  column: requests_per_second
  factor: 1.25            # room for growth

zones: {count: 3, availability: 99.95%}

subsystems:
  - {name: web, cost: 900, availability: 99.5%, capacity: 800}
  - {name: cache, cost: 1500, availability: 99.8%, capacity: 12000, load: 3}    # three look-ups for each request
  - {name: db, cost: 5200, availability: 99.9%, capacity: 2500, load: 0.2, need: majority}
