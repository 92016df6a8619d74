# The tip deflects P·L³/3EI = 3.2 mm, and the root stress is P·L/(b·h²/6) = 48 MPa.
# y is up, so a downward force is negative. L stands for the length.
title: Cantilever with a tip force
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
probes:
  tip: {at: L}
