# Power and cooling for a 1.2 MW data hall that stays up during planned work. Each power path is closed once a year, and
# each chiller is serviced in turn. The report says what still survives a failure meanwhile.
name: Data hall, concurrently maintainable
currency: USD

goal:
  target: 99.999%
  survive: {zones: 1}   # Either path may be out.

demand: 1200 kW

zones:
  - {name: path A, mttf: 20 years, mttr: 8 h, maintenance: {every: 1 year, takes: 8 h}}
  - {name: path B, mttf: 20 years, mttr: 8 h, maintenance: {every: 1 year, takes: 8 h}}

subsystems:
  - {name: ups, cost: 65000, mttf: 6 years, mttr: 12 h, capacity: 300 kW}
  - name: chillers
    cost: 140000
    mttf: 3 years
    mttr: 2 d
    capacity: 400 kW
    spread: none        # They are fed from both paths.
    maintenance: {every: 90 d, takes: 12 h}
