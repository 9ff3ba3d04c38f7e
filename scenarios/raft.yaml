# A Raft cluster works while a majority of its nodes do. A fourth node would make three worse: it raises the quorum
# without adding a spare. The report's "one unit more or fewer" shows the same for five.
name: Raft quorum

goal:
  target: 5 nines

subsystems:
  - name: nodes
    cost: 2500
    availability: 99%
    need: majority        # n // 2 + 1
