# Five intervals give a tip deflection of 0.03328 against the exact 1/30. With no units, any consistent ones apply.
title: Five finite differences, bent
beam: {length: 1, EI: 1, mass_per_length: 1}
supports:
  - {at: 0, type: fixed}
probes:
  tip: {at: L}
mesh: {element: finite-difference, elements: 5}
loads:
  - {type: distributed, qy: [1, 0]}
