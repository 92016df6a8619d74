# The tip deflects exactly 50 mm on any mesh, so all that a finer one can add is rounding:
#   beam converge FILE --elements 1:999
# Frequencies do converge, each method with its own order:
#   beam converge FILE --analysis modal --elements 2,4,8,16,32 --element cubic,quartic,finite-difference
title: Cantilever of 2 m, 20 × 20 mm
units: {length: mm, force: N}
beam:
  length: 2000
  E: 200000
  density: 7.85e-9
  section: {shape: rectangle, width: 20, height: 20}
supports:
  - {at: 0, type: fixed}
loads:
  - {type: point, at: L, fy: -50}
