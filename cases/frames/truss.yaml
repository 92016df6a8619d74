# Bars carry axial force only. By the method of sections the top chord's middle bars carry M/h = 2·P·a/h = 80 kN.
title: Pratt truss
units: {length: m, force: kN}
frame:
  nodes: {A: [0, 0], B: [3, 0], C: [6, 0], D: [9, 0], E: [12, 0], F: [3, 3], G: [6, 3], H: [9, 3]}
  members:
    AB: &bar {from: A, to: B, type: bar, E: 210 GPa, A: 12 cm^2, density: 7850 kg/m^3}
    BC: {<<: *bar, from: B, to: C}
    CD: {<<: *bar, from: C, to: D}
    DE: {<<: *bar, from: D, to: E}
    AF: {<<: *bar, from: A, to: F}
    FG: {<<: *bar, from: F, to: G}
    GH: {<<: *bar, from: G, to: H}
    HE: {<<: *bar, from: H, to: E}
    BF: {<<: *bar, from: B, to: F}
    CG: {<<: *bar, from: C, to: G}
    DH: {<<: *bar, from: D, to: H}
    FC: {<<: *bar, from: F, to: C}
    HC: {<<: *bar, from: H, to: C}
supports:
  - {node: A, type: pin}
  - {node: E, type: roller}
loads:
  - {type: point, node: B, fy: -40}
  - {type: point, node: C, fy: -40}
  - {type: point, node: D, fy: -40}
probes:
  chord: {member: FG, at: L/2}
