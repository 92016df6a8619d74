# Started in its first mode, a sine, the span stays in it and swings with ω = π²·√(EI/mL⁴).
title: Simple span in its first mode
units: {length: m, force: N}
beam: {length: 4, EI: 2e6, mass_per_length: 50}
supports:
  - {at: 0, type: pin}
  - {at: L, type: roller}
probes:
  mid: {at: L/2}
analysis:
  type: newmark
  initial: {mode: 1, amplitude: 0.01}
  duration: 0.1
  dt: 5e-5
