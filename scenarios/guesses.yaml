# A new service, whose failure rates and demand are only guesses. Each range holds the true value nine times in ten.
# Try `--set goal.assurance=none`: the plan for the medians is cheaper, and much less likely to meet the target.
name: Launch with guessed figures
currency: $
goal: {target: 99.99%, assurance: 90%}
demand: 6000 qps
demand_factor: {low: 0.8, high: 1.25}
zones: {count: 3, mttf: {low: 2 years, high: 20 years}, mttr: 2 h}
subsystems:
  - name: app
    cost: 1800
    capacity: 500 qps
    mttf: {low: 20 d, high: 180 d}
    mttr: {low: 1 h, high: 8 h}
  - name: cache
    cost: 2400
    need: 2
    availability: {low: 99%, high: 99.95%}
  - name: database
    cost: 9000
    need: majority
    observed: {failures: 3, exposure: 4 years}   # from the pilot, which says little yet
    mttr: 12 h
