# Linear results add: -3.2 mm from the force and +2.4 mm from the couple.
# The moment changes sign at mid-length, where the beam has an inflection.
title: Cantilever with a tip force and a couple
units: {length: mm, force: N}
beam:
  length: 1000
  E: 200000
  density: 7850 kg/m^3
  section: {shape: rectangle, width: 15, height: 50}
supports:
  - {at: 0, type: fixed}
loads:
  - {type: point, at: L, fy: -300}
  - {type: moment, at: L, mz: 150 N*m}
probes:
  tip: {at: L}
