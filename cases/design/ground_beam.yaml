# A strip footing under three columns. The soil's stiffness per length is its modulus times the width.
title: Ground beam
units: {length: m, force: kN}
beam:
  length: 12
  section: {b: 1.2, h: 0.6}
  material: C30/37
  foundation: {modulus: 30 MN/m3}
loads:
  - {type: point, at: [1, 11], fy: -600}
  - {type: point, at: 6, fy: -900}
probes: {middle: 6}
