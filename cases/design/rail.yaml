# The foundation is the only support. The rail is long enough to act as an infinite one: with β = (k/4EI)^¼
# the wheel sinks P·β/2k and the moment under it is P/4β.
title: Rail on an elastic foundation
units: {length: m, force: kN}
beam: {length: 24, E: 210 GPa, I: 3038 cm^4, mass_per_length: 60 kg/m, foundation: 40 MPa}
loads:
  - {type: point, at: L/2, fy: -110}
probes:
  wheel: {at: L/2}
