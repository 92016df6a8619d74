# The moment is the same everywhere, so the beam bends into an arc: the tip rises C·L²/2EI = 2.4 mm.
# Couples are counter-clockwise positive.
title: Cantilever with a tip couple
units: {length: mm, force: N}
beam:
  length: 1000
  E: 200000
  density: 7850 kg/m^3
  section: {shape: rectangle, width: 15, height: 50}
supports:
  - {at: 0, type: fixed}
loads:
  - {type: moment, at: L, mz: 150 N*m}
probes:
  tip: {at: L}
