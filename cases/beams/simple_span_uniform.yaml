# The moment peaks at q·L²/8 and the deflection at 5·q·L⁴/384EI.
# Parameters make a case easy to vary: beam solve FILE --set parameters.span=10
title: Simple span under a uniform load
units: {length: m, force: kN}
parameters: {span: 8, q: 6}
beam: {length: span, EI: 16000, mass_per_length: 0.06}
supports:
  - {at: 0, type: pin}
  - {at: span, type: roller}
loads:
  - {type: distributed, qy: -q}
