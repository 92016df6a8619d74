# A value that varies is [at_start, at_end]. The tip deflects q·L⁴/30EI = 1.6 mm.
title: Cantilever under a triangular load
units: {length: mm, force: N}
beam:
  length: 1000
  E: 200000
  density: 7850 kg/m^3
  section: {shape: rectangle, width: 15, height: 50}
supports:
  - {at: 0, type: fixed}
loads:
  - {type: distributed, qy: [-1.5, 0]}
probes:
  tip: {at: L}
