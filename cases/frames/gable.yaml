# A three-hinged gable is statically determinate: under snow q per horizontal metre the thrust is q·span²/(8·rise).
# `axes: projected` takes a load per horizontal length; `axes: local` takes it across the member, like wind.
title: Three-hinged gable frame
units: {length: m, force: kN}
materials:
  steel: {E: 210 GPa, density: 7850 kg/m^3}
sections:
  profile: {shape: i, height: 0.4, width: 0.18, web: 8.6 mm, flange: 13.5 mm}
frame:
  nodes: {A: [0, 0], B: [0, 4], C: [6, 6], D: [12, 4], E: [12, 0]}
  members:
    AB: &member {from: A, to: B, material: steel, section: profile}
    BC: {<<: *member, from: B, to: C}
    CD: {<<: *member, from: C, to: D}
    DE: {<<: *member, from: D, to: E}
supports:
  - {node: A, type: pin}
  - {node: E, type: pin}
hinges:
  - {node: C}
loads:
  - {type: distributed, member: BC, qy: -6, axes: projected, case: snow}
  - {type: distributed, member: CD, qy: -6, axes: projected, case: snow}
  - {type: distributed, member: AB, qy: -3, axes: local, case: wind}
combinations:
  snow: {snow: 1.5}
  storm: {snow: 0.75, wind: 1.5}
