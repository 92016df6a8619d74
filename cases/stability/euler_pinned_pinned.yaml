# Euler's load is π²·EI/(K·L)² with K = 1. The load here is 1 kN, so the factor is the buckling load in kN.
title: Column pinned at both ends
units: {length: m, force: kN}
beam: {length: 4, EI: 1200}
supports:
  - {at: 0, type: pin}
  - {at: L, type: roller}
loads:
  - {type: point, at: L, fx: -1}
analysis: {type: buckling}
