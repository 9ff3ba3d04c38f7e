# A service that averages 99.99% by having one outage of 52 minutes a year. Its SLA is judged every 30 days, and
# allows 4.3 minutes in each, so nearly every outage is a breach: about one period in fourteen.
#
#   planner simulate scenarios/sla-credits.yaml
name: Four nines on average

horizon: 3 years
sla:
  period: 30 d
  fee: $10,000
  credits:
    - {below: 99.99%, credit: 10%}
    - {below: 99.9%, credit: 25%}
    - {below: 99.5%, credit: 50%}

subsystems:
  - name: service
    count: 1
    cost: $2,000
    mttf: 1 year
    mttr: 52 min
