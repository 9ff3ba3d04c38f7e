# A sealed cabinet that nobody visits for five years. Ageing decides the plan: in their first year these parts
# hardly fail, and in their sixth they fail fast. The figures are made up for the example.
name: Wear-out over five years
currency: USD

mission: 5 years

goal:
  target: 99%

hardware:
  sleeve-fan:
    cost: 12
    life: {weibull: {shape: 3, scale: 5 years}}
  ball-bearing-fan:
    cost: 25
    life: {weibull: {shape: 2.5, scale: 9 years}}

subsystems:
  - name: fans
    hardware: [sleeve-fan, ball-bearing-fan]
    need: 2
  - name: power-supplies
    cost: 140
    life:
      bathtub:
        infant: {shape: 0.5, scale: 2000 years}
        useful: 60 years
        wear_out: {shape: 5, scale: 9 years}
  - name: lasers
    cost: 300
    life: {lognormal: {median: 7 years, sigma: 0.6}}
    standby: cold         # a spare starts to age only once it is switched on
    switch: 99.9%
