# Pushed sideways and let go: beam animate FILE. The floors' mass per length includes the slab they carry.
# The push does not have the shape of one mode, so the first two sway modes show together.
title: Four-storey frame
units: {length: m, force: kN}
sections:
  post: {shape: rectangle, width: 0.35, height: 0.35}
  floor: {shape: rectangle, width: 0.3, height: 0.45}
frame:
  nodes:
    A0: [0, 0]
    B0: [5, 0]
    C0: [10, 0]
    A1: [0, 3.2]
    B1: [5, 3.2]
    C1: [10, 3.2]
    A2: [0, 6.4]
    B2: [5, 6.4]
    C2: [10, 6.4]
    A3: [0, 9.6]
    B3: [5, 9.6]
    C3: [10, 9.6]
    A4: [0, 12.8]
    B4: [5, 12.8]
    C4: [10, 12.8]
  members:
    A01: &post {from: A0, to: A1, E: 30 GPa, density: 2500 kg/m^3, section: post}
    B01: {<<: *post, from: B0, to: B1}
    C01: {<<: *post, from: C0, to: C1}
    AB1: &floor {from: A1, to: B1, E: 30 GPa, section: floor, mass_per_length: 3 t/m}
    BC1: {<<: *floor, from: B1, to: C1}
    A12: {<<: *post, from: A1, to: A2}
    B12: {<<: *post, from: B1, to: B2}
    C12: {<<: *post, from: C1, to: C2}
    AB2: {<<: *floor, from: A2, to: B2}
    BC2: {<<: *floor, from: B2, to: C2}
    A23: {<<: *post, from: A2, to: A3}
    B23: {<<: *post, from: B2, to: B3}
    C23: {<<: *post, from: C2, to: C3}
    AB3: {<<: *floor, from: A3, to: B3}
    BC3: {<<: *floor, from: B3, to: C3}
    A34: {<<: *post, from: A3, to: A4}
    B34: {<<: *post, from: B3, to: B4}
    C34: {<<: *post, from: C3, to: C4}
    AB4: {<<: *floor, from: A4, to: B4}
    BC4: {<<: *floor, from: B4, to: C4}
supports:
  - {node: A0, type: fixed}
  - {node: B0, type: fixed}
  - {node: C0, type: fixed}
loads:
  - {type: point, node: A4, fx: 120}
  - {type: point, node: A2, fx: -60}
probes:
  roof: {node: C4}
analysis: {type: newmark}
