# A batch job needs 100 workers at once. A large pool needs a far smaller share of spares than a small one does.
name: Workers and spares

goal:
  target: 6 nines

subsystems:
  - name: workers
    cost: 1200
    mttf: 180 d
    mttr: 12 h
    need: 100
