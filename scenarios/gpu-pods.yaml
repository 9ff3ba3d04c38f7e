# A training cluster that needs 1,024 GPUs, in servers of eight. Each of its 16 pods shares a switch and a cooling loop,
# so the spares must cover the loss of a whole pod as well as the servers that are away for repair.
name: GPU cluster in pods
currency: USD

goal:
  target: 99.9%

zones: {count: 16, mttf: 1 year, mttr: 6 h}   # the pods

subsystems:
  - {name: gpu servers, cost: 280000, mttf: 60 d, mttr: 1 d, need: 128}
  - {name: scheduler, cost: 9000, mttf: 1 year, mttr: 8 h, need: majority}
