# Three equal spans: the inner supports carry 1.1·q·span and the moment over them is -q·span²/10.
title: Continuous beam over three spans
units: {length: m, force: kN}
parameters: {span: 5}
beam: {length: 3*span, EI: 12000, mass_per_length: 0.25}
supports:
  - {at: 0, type: pin}
  - {at: span, type: roller}
  - {at: 2*span, type: roller}
  - {at: L, type: roller}
loads:
  - {type: distributed, qy: -12}
probes:
  pier: {at: span}
