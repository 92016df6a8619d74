# A two-hinged portal. With inextensible members the thrust is q·b²/(4·h·(2k + 3)), where k = (I_girder/I_post)·h/b;
# the posts' and the girder's own stretching changes it by a few parts in ten thousand.
title: Two-hinged portal frame
units: {length: m, force: kN}
materials:
  steel: {E: 210 GPa, density: 7850 kg/m^3}
sections:
  post: {A: 78.1 cm^2, I: 5696 cm^4}
  girder: {A: 84.5 cm^2, I: 23130 cm^4}
frame:
  nodes: {A: [0, 0], B: [0, 4], C: [8, 4], D: [8, 0]}
  members:
    left: {from: A, to: B, material: steel, section: post}
    girder: {from: B, to: C, material: steel, section: girder}
    right: {from: D, to: C, material: steel, section: post}
supports:
  - {node: A, type: pin}
  - {node: D, type: pin}
loads:
  - {type: distributed, member: girder, qy: -15}
probes:
  mid: {member: girder, at: L/2}
