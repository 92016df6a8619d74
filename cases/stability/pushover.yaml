# Wind grows while gravity stays. The combined mechanism gives H·h + V·L/2 = 6·Mp, so H = 60 kN.
title: Portal pushed to collapse
units: {length: m, force: kN}
frame:
  section: IPE 270
  material: S235
  Mp: 100
  grid: {bays: [8], storeys: [4], base: fixed}
loads:
  - {type: point, member: beam-AB1, at: L/2, fy: -90, case: gravity}
  - {type: point, node: A1, fx: 10, case: wind}
analysis: {type: collapse, constant: [gravity]}
