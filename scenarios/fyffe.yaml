# The standard benchmark of redundancy allocation: 14 stages in series, with three or four kinds of part for each.
# The figures in fyffe-components.csv are those of Fyffe, Hines and Lee (1968), by way of the transcriptions in
# k-sarikaya/FuzzyWeighted and derrynknife/RePyability on GitHub. Nakagawa and Miyazaki (1981) vary the weight limit
# from 159 to 191. With mixing, the published optima at those two limits are 0.954565 and 0.986811.
#
#   planner plan scenarios/fyffe.yaml
#   planner plan scenarios/fyffe.yaml --set goal.limits.weight=159
name: Fyffe benchmark

goal:
  budget: 130
  limits: {weight: 191}

hardware: fyffe-components.csv

subsystems:
  - {name: stage-01, mix: true, max: 8, hardware: [part-01A, part-01B, part-01C, part-01D]}
  - {name: stage-02, mix: true, max: 8, hardware: [part-02A, part-02B, part-02C]}
  - {name: stage-03, mix: true, max: 8, hardware: [part-03A, part-03B, part-03C, part-03D]}
  - {name: stage-04, mix: true, max: 8, hardware: [part-04A, part-04B, part-04C]}
  - {name: stage-05, mix: true, max: 8, hardware: [part-05A, part-05B, part-05C]}
  - {name: stage-06, mix: true, max: 8, hardware: [part-06A, part-06B, part-06C, part-06D]}
  - {name: stage-07, mix: true, max: 8, hardware: [part-07A, part-07B, part-07C]}
  - {name: stage-08, mix: true, max: 8, hardware: [part-08A, part-08B, part-08C]}
  - {name: stage-09, mix: true, max: 8, hardware: [part-09A, part-09B, part-09C, part-09D]}
  - {name: stage-10, mix: true, max: 8, hardware: [part-10A, part-10B, part-10C]}
  - {name: stage-11, mix: true, max: 8, hardware: [part-11A, part-11B, part-11C]}
  - {name: stage-12, mix: true, max: 8, hardware: [part-12A, part-12B, part-12C, part-12D]}
  - {name: stage-13, mix: true, max: 8, hardware: [part-13A, part-13B, part-13C]}
  - {name: stage-14, mix: true, max: 8, hardware: [part-14A, part-14B, part-14C, part-14D]}
