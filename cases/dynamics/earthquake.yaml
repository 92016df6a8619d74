# A record in g shakes the base. Results are relative to the ground; `roof.ax_absolute` is what the roof feels.
# A PEER .AT2 file can stand in place of the CSV file.
title: Frame in an earthquake
units: {length: m, force: kN}
frame:
  nodes: {A: [0, 0], B: [0, 4], C: [6, 4], D: [6, 0]}
  members:
    left: &post {from: A, to: B, E: 210 GPa, A: 78 cm^2, I: 5700 cm^4}
    right: {<<: *post, from: D, to: C}
    girder: {from: B, to: C, E: 210 GPa, A: 85 cm^2, I: 23000 cm^4}
supports:
  - {node: A, type: fixed}
  - {node: D, type: fixed}
masses:
  - {node: B, mass: 9}   # tonnes, the unit of mass that goes with kN and m
  - {node: C, mass: 9}
loads:
  - {type: ground, ax: 1 g, time: {file: synthetic_quake.csv}}
damping: {ratio: 0.05}
probes:
  roof: {node: B}
  base: {member: left, at: 0}
analysis: {type: newmark}
