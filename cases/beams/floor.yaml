# The case in the README. By statics the pin carries 26.125 kN, so the largest moment is 26.125²/20 at x = 2.6125.
title: Floor beam with an overhang
units: {length: m, force: kN}
beam: {length: 7.5, E: 210 GPa, I: 8356 cm^4, mass_per_length: 300 kg/m}
supports: [{at: 0, type: pin}, {at: 6, type: roller}]
loads:                                  # y is up, so weights are negative
  - {type: distributed, qy: -10}
  - {type: point, at: L, fy: -8}
