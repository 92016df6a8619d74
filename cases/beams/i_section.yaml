# A section shape gives I and the fibre stresses. Each value brings its own unit here;
# results are in the case's units, so stresses come in MPa.
title: I-section with an overhang
units: {length: mm, force: N}
beam:
  length: 7.5 m
  E: 210 GPa
  density: 7850 kg/m^3
  section: {shape: i, height: 300, width: 150, web: 7.1, flange: 10.7}
supports:
  - {at: 0, type: pin}
  - {at: 6 m, type: roller}
loads:
  - {type: distributed, qy: -10 kN/m}
  - {type: point, at: L, fy: -8 kN}
