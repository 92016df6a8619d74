# A beam struck by a pulse. Try: beam animate FILE, beam modes FILE
# x runs right and y is up, so a weight is negative. Time is in seconds.
title: Footbridge under a pulse
units: {length: m, force: kN}

beam:
  spans: [12]
  E: 210 GPa
  I: 48200 cm^4
  mass_per_length: 450 kg/m

loads:
  # `time` multiplies a load: a formula in t, a table as here, or {file: record.csv}.
  - {type: point, at: L/3, fy: -10, time: {points: [[0, 0], [0.05, 1], [0.1, 0]]}}

damping: 3%                     # Rayleigh damping, met in the first two modes

probes:
  mid: {at: L/2}

analysis:
  type: newmark
  duration: 1                   # left out, like dt here, it is chosen from the periods and the loads
