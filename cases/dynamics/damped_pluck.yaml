# Bent at mid-span and let go. With `method: modal` the ratio holds in every mode and the step adds no error.
title: Damped pluck
units: {length: m, force: N}
beam: {length: 2, EI: 5000, mass_per_length: 8}
supports:
  - {at: 0, type: pin}
  - {at: L, type: roller}
loads:
  - {type: point, at: L/2, fy: -300}
damping: {ratio: 0.04}
probes:
  mid: {at: L/2}
analysis: {type: newmark, method: modal, modes: 15, duration: 0.6, dt: 0.001}
