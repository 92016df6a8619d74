# The tip deflects q·L⁴/8EI = 2 mm, and the root moment is -q·L²/2.
# The curve is a quartic, which is drawn exactly although there is one cubic element.
title: Cantilever under a uniform load
units: {length: mm, force: N}
beam:
  length: 1000
  E: 200000
  density: 7850 kg/m^3
  section: {shape: rectangle, width: 15, height: 50}
supports:
  - {at: 0, type: fixed}
loads:
  - {type: distributed, qy: -0.5}
probes:
  tip: {at: L}
