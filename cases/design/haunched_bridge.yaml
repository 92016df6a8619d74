# The depth grows as a parabola towards each pier. The envelope finds the truck's worst position for every result.
# Try also: beam solve FILE --analysis influence
title: Haunched three-span bridge
units: {length: m, force: kN}
beam:
  length: 70
  E: 35 GPa
  density: 2500 kg/m^3
  section: {shape: rectangle, width: 1.2, height: "1.1 + 0.9*(max(0, 1 - abs(x - 20)/8)^2 + max(0, 1 - abs(x - 50)/8)^2)"}
supports:
  - {at: 0, type: pin}
  - {at: 20, type: roller}
  - {at: 50, type: roller}
  - {at: 70, type: roller}
loads:
  - {type: self_weight, case: dead}
  - type: moving
    case: truck
    speed: 20
    axles: [{fy: -35, offset: 0}, {fy: -145, offset: 4.3}, {fy: -145, offset: 8.6}]
combinations:
  ultimate: {dead: 1.25, truck: 1.75}
  service: {dead: 1, truck: 1}
probes:
  pier: {at: 20}
  mid: {at: 35}
