goal: {target: 99.9%}
schedule: {years: 2, step: 3 months, start: 2027-01-01}
hardware:
  server:
    {cost: 5000, discount: 12%, min_order: 4, last_order: 2027-11-15, lead_time: 4-6 weeks, mttf: 2 years, mttr: 1 d,
     repair_cost: 300, description: 1U server, quote_number: Q-17, valid_until: 2026-12-31}
subsystems:
  - {name: web, hardware: server}
