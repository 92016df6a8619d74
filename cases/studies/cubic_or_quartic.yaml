# `recovery: interpolated` shows each element's own polynomial. The cubic's moment is straight, so it misses the
# parabola by q·h²/12 at every node, and its shear jumps. The quartic has the parabola:
#   beam solve FILE --set mesh.element=quartic
title: Cubic against quartic stress
units: {length: mm, force: N}
beam:
  length: 1200
  E: 200000
  section: {shape: i, height: 120, width: 60, web: 8, flange: 10}
supports:
  - {at: 0, type: fixed}
loads:
  - {type: distributed, qy: -20, to: 600}
  - {type: distributed, qy: -5, from: 600}
probes:
  root: {at: 0}
mesh: {elements: 2, recovery: interpolated}
