# `beam modes` gives ω = 3.516·√(EI/mL⁴) and the higher modes. `beam animate` bends the strip by its load,
# lets go, and films it; the step and the duration are chosen from the first period.
title: Plucked steel strip
units: {length: m, force: N}
beam:
  length: 0.5
  E: 200 GPa
  density: 7850
  section: {shape: rectangle, width: 30 mm, height: 3 mm}
supports:
  - {at: 0, type: fixed}
loads:
  - {type: point, at: L, fy: -5}
probes:
  tip: {at: L}
analysis: {type: newmark}
