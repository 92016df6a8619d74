# Two axles cross at speed; `beam animate` draws them. The summary compares the peak with a slow crossing.
title: Vehicle on a bridge
units: {length: m, force: kN}
beam: {length: 24, EI: 6e6, mass_per_length: 6}
supports:
  - {at: 0, type: pin}
  - {at: L, type: roller}
loads:
  - type: moving
    speed: 144 km/h
    axles:
      - {fy: -80, offset: 0}
      - {fy: -160, offset: 4.5}
probes:
  mid: {at: L/2}
analysis: {type: newmark}
