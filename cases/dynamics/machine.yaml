# A 400 kg machine shakes a floor beam with 2 kN. In a harmonic analysis the loads are amplitudes.
# The range is sampled more closely at each resonance, so the peak is not missed.
title: Machine on a floor beam
units: {length: m, force: N}
beam: {length: 6, E: 210 GPa, I: 8356 cm^4, mass_per_length: 200}
supports:
  - {at: 0, type: pin}
  - {at: L, type: roller}
masses:
  - {at: L/3, mass: 400}
loads:
  - {type: point, at: L/3, fy: 2000}
damping: {ratio: 0.03}
probes:
  machine: {at: L/3}
  mid: {at: L/2}
analysis:
  type: harmonic
  frequencies: {from: 0, to: 60, count: 121}
