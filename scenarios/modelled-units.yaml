# Units whose availability comes from a model: a Markov chain and a fault tree.
name: Units from models
goal:
  target: 5 nines
subsystems:
  - {name: server, cost: 3000, model: models/server.yaml}
  - {name: rack, cost: 12000, model: models/rack.yaml}
