# The axial force acts on the deflection. With k = √(P/EI) the mid-span moment grows from q·L²/8 = 18 kN·m
# to q/k²·(sec(kL/2) - 1) = 30.2 kN·m. Try `beam buckle` on it, or a load past the factor that this gives.
title: Beam-column
units: {length: m, force: kN}
beam: {length: 6, EI: 4600, mass_per_length: 0.05}
supports:
  - {at: 0, type: pin}
  - {at: L, type: roller}
loads:
  - {type: distributed, qy: -4}
  - {type: point, at: L, fx: -500}
analysis: {second_order: true}
