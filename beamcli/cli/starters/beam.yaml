# A beam. Try: beam solve FILE, beam modes FILE, beam animate FILE
# x runs right and y is up, so a weight is negative. Couples are counter-clockwise positive.
title: Floor beam with an overhang
units: {length: m, force: kN}   # of plain numbers and all results; any value may bring its own unit
parameters: {span: 6.2}         # names for use in formulas; L is the beam's length

beam:
  length: span + 1.3
  E: 210 GPa
  density: 7850 kg/m^3          # needed only for vibration and self-weight
  # Shapes: rectangle, circle, pipe, box, i, channel, tee. Or give EI and mass_per_length directly.
  section: {shape: i, height: 300 mm, width: 150 mm, web: 7.1 mm, flange: 10.7 mm}

supports:                       # fixed, pin, roller, guided, or spring with kx, ky, kr
  - {at: 0, type: pin}
  - {at: span, type: roller}

loads:                          # point, moment, distributed, self_weight, temperature, moving, ground
  - {type: distributed, qy: -10}
  - {type: point, at: L, fy: -5}

probes:                         # places to report by name
  mid: {at: span/2}
