# Euler's load is π²·EI/(K·L)² with K = 2. The load here is 1 kN, so the factor is the buckling load in kN.
title: Column fixed and free
units: {length: m, force: kN}
beam: {length: 4, EI: 1200}
supports:
  - {at: 0, type: fixed}
loads:
  - {type: point, at: L, fx: -1}
analysis: {type: buckling}
