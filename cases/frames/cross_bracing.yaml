# Rods cannot push, so one of each pair goes slack. The lower one that works carries 30 kN times 5/4.
title: Cross-braced bay
units: {length: m, force: kN}
frame:
  type: bar
  material: S235
  A: 20 cm^2
  grid: {bays: [4], storeys: [3, 3], base: pin}
  groups: {rods: {A: 3 cm^2, only: tension}}
  members:
    up-1: {from: A0, to: B1, group: rods}
    down-1: {from: A1, to: B0, group: rods}
    up-2: {from: A1, to: B2, group: rods}
    down-2: {from: A2, to: B1, group: rods}
loads:
  - {type: point, node: A1, fx: 20}
  - {type: point, node: A2, fx: 10}
