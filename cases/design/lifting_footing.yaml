# Outside the middle third a rigid footing touches over three times the load's distance from its edge: 2.4 m.
title: Footing that lifts
units: {length: m, force: kN}
beam:
  length: 4
  EI: 1e12
  foundation: {modulus: 40 MN/m3, width: 1.5, only: compression}
loads:
  - {type: point, at: 0.8, fy: -450}
