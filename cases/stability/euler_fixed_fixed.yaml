# Euler's load is π²·EI/(K·L)² with K = 0.5. The load here is 1 kN, so the factor is the buckling load in kN.
title: Column fixed at both ends
units: {length: m, force: kN}
beam: {length: 4, EI: 1200}
supports:
  - {at: 0, type: fixed}
  - {at: L, hold: [uy, rz]}   # clamped, but free to slide so that the load gets in
loads:
  - {type: point, at: L, fx: -1}
analysis: {type: buckling}
