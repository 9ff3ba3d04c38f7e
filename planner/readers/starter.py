"""The scenario that `planner init` writes."""

STARTER = """\
# A planner scenario. Put in your own figures, then run `planner plan` on this file.
# A line that is commented out shows an option: remove its "# " to use it.
version: 1
name: Web service
currency: USD

goal:
  target: 99.99%              # also written 4 nines, or 52.56 min/year
  # budget: 50000             # a cap; with no target, the most availability that it buys
  # max_utilisation: 70%      # leave room above the peak

demand: 9 kqps                # the peak; or [{level, share}, ...]; or {file: traffic.csv, column: qps}

zones: {count: 3, availability: 99.95%}   # a zone takes down every unit in it, in all subsystems
placement: best               # the plan also chooses how many units stand in each

hardware:                     # the classes to choose from; or the path of a CSV or xlsx table
  small:
    cost: 1200
    availability: 99.5%
    capacity: 2 kqps
  large:
    cost: 3400
    mttf: 2 years             # with mttr, in place of an availability
    mttr: 8 h
    capacity: 6 kqps

subsystems:                   # the service is up when all of these are
  - name: web
    hardware: [small, large]
    # mix: true               # allow both classes side by side
    # spares: 1               # at least N+1, whatever the target asks

  - name: database            # a subsystem may describe its one class itself
    cost: 4000
    availability: 99.9%
    need: majority            # or byzantine, or a number of working units
    # current: 1              # what runs today, for `planner evaluate` and for comparison

  - name: dns
    external: true            # bought as it is
    availability: 99.999%
"""
