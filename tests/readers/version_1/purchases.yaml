goal: {target: 4 nines, purchase_budget: 500k}
demand: 170
currency: USD
exchange_rates: {EUR: 1.08}
schedule: {years: 3, growth: 20%, discount_rate: 8%, budgets: [400k, 200k, 0], start: 2027-04-01, residual_value: yes}
enclosures:
  rack: {cost: 9000, running_cost: 876/year, holds: {ru: 42, power: 12 kW}, owned: 2}
vendors:
  Acme: {fixed_cost: 1000 EUR}
resource_costs: {cores: 87.6/year, power: 0.12/kWh}
hardware:
  server:
    cost: €5000
    vendor: acme
    mttf: 5 years
    capacity: 24
    uses: {ru: 2, power: 450 W, cores: 32}
    owned: 8
    age: 3 years
    service_life: 5 years
    price_change: -12%
    lead_time: 6 weeks
    shelf: 95%
    support:
      nbd: {running_cost: 876/year, mttr: 40 h}
      4h: {running_cost: 2628/year, mttr: 6 h}
subsystems:
  - {name: compute, hardware: server}
  - {name: db, hardware: server, need: majority, support: {server: 4h}}
