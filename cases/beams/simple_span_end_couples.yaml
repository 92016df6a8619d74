# Equal and opposite end couples give pure bending: no reactions, no shear, and a mid-span deflection of C·L²/8EI.
title: Simple span under end couples
units: {length: m, force: kN}
beam: {length: 8, EI: 16000}
supports:
  - {at: 0, type: pin}
  - {at: L, type: roller}
loads:
  - {type: moment, at: 0, mz: -30}
  - {type: moment, at: L, mz: 30}
