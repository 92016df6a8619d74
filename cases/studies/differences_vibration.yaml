# The initial shape is no mode, so the higher ones ride on the first. Its slope is past linear theory, which is said.
title: Five finite differences, vibrating
beam: {length: 1, EI: 1, mass_per_length: 1}
supports:
  - {at: 0, type: fixed}
probes:
  tip: {at: L}
mesh: {element: finite-difference, elements: 5}
analysis:
  type: newmark
  initial: {uy: 0.15*(3*(x/L)^2 - 2*(x/L)^3)}
  duration: 4
  dt: 0.002
