# A solid cone under a tip force. The moment is largest at the base, but the stress is largest where the
# diameter is 1.5 times that of the tip: here 2.5 m below it. x runs up the mast.
title: Tapered timber mast
units: {length: m, force: kN}
beam:
  length: 10
  E: 11 GPa
  density: 500 kg/m^3
  section: {shape: circle, diameter: [0.36, 0.12]}
supports:
  - {at: 0, type: fixed}
loads:
  - {type: point, at: L, fy: 1.5}
