# A plane frame. Try: beam check FILE, beam solve FILE, beam buckle FILE, beam modes FILE
# x runs right and y is up, so a weight is negative. Couples are counter-clockwise positive.
title: Portal frame
units: {length: m, force: kN}   # of plain numbers and all results; any value may bring its own unit

materials:
  steel: {E: 210 GPa, density: 7850 kg/m^3}
sections:
  column: {shape: i, height: 200 mm, width: 200 mm, web: 9 mm, flange: 15 mm}
  girder: {shape: i, height: 300 mm, width: 150 mm, web: 7.1 mm, flange: 10.7 mm}

frame:
  nodes: {A: [0, 0], B: [0, 4], C: [6, 4], D: [6, 0]}
  members:                      # `releases: [start, end]` frees moments; `type: bar` carries axial force only
    left: {from: A, to: B, material: steel, section: column}
    top: {from: B, to: C, material: steel, section: girder}
    right: {from: D, to: C, material: steel, section: column}

supports:                       # a place is `node: NAME`, or `member: NAME, at: X`
  - {node: A, type: fixed}
  - {node: D, type: pin}

loads:
  - {type: point, node: B, fx: 8}
  - {type: distributed, member: top, qy: -12}

probes:
  mid: {member: top, at: L/2}
