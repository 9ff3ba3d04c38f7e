# The nodes of raft.yaml under Byzantine agreement, which tolerates f faults with 3f + 1 nodes where Raft takes 2f + 1.
name: Byzantine quorum

goal:
  target: 5 nines

subsystems:
  - name: nodes
    cost: 2500
    availability: 99%
    need: byzantine       # n - (n - 1) // 3
