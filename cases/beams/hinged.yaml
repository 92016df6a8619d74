# A hinge passes shear but no moment, so this beam is statically determinate: the suspended span hands
# half of its load, 20 kN, to the tip of the cantilever. A probe reads either side of the kink.
title: Cantilever with a suspended span
units: {length: m, force: kN}
beam: {length: 7, EI: 20000}
supports:
  - {at: 0, type: fixed}
  - {at: L, type: roller}
hinges:
  - {at: 3}
loads:
  - {type: distributed, qy: -10, from: 3}
probes:
  hinge: {at: 3, side: left}
