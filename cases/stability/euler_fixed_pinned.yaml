# Euler's load is π²·EI/(K·L)² with K = 0.699. The load here is 1 kN, so the factor is the buckling load in kN.
title: Column fixed and pinned
units: {length: m, force: kN}
beam: {length: 4, EI: 1200}
supports:
  - {at: 0, type: fixed}
  - {at: L, type: roller}
loads:
  - {type: point, at: L, fx: -1}
analysis: {type: buckling}
