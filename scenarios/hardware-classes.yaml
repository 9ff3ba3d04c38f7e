# Many cheap units, or a few dependable ones? The three classes are down for one day in 1, 5 and 50 years.
#
#   planner plan scenarios/hardware-classes.yaml
#   planner compare scenarios/hardware-classes.yaml
name: Commodity, rackmount or SAN
currency: USD

goal:
  target: 5 nines

demand: 40 TB

hardware:
  commodity: {cost: 2000, unavailability: 1 d/year, capacity: 8 TB}
  rackmount: {cost: 7500, unavailability: 1 d/5 years, capacity: 20 TB}
  san: {cost: 55000, unavailability: 1 d/50 years, capacity: 100 TB}

subsystems:
  - name: storage
    hardware: [commodity, rackmount, san]
