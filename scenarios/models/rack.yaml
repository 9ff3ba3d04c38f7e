# A fault tree. The mains feed both sides, so multiplying the two sides' figures would flatter the rack.
name: Power and cooling of a rack
fault_tree:
  top: outage
  gates:
    outage: {or: [no_power, no_cooling]}
    no_power: {and: [side_a, side_b]}
    side_a: {or: [pdu_a, {and: [mains, ups_a]}]}
    side_b: {or: [pdu_b, {and: [mains, ups_b]}]}
    no_cooling: {at_least: 2, of: [fan_1, fan_2, fan_3]}
  events:
    mains: 3 h/year
    pdu_a: 1e-4
    pdu_b: 1e-4
    ups_a: 2%
    ups_b: 2%
    fan_1: &fan {mttf: 5 years, mttr: 12 h}
    fan_2: *fan
    fan_3: *fan
