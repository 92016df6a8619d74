# Under a uniform moment each bay between braces buckles at (π/a)·√(EI_minor·(GJ + π²·EIw/a²)).
title: Girder with two braces
units: {length: m, force: kN}
beam: {spans: [9], section: IPE 300, material: S355}
braces: [3, 6]
loads:
  - {type: moment, at: 0, mz: -100}
  - {type: moment, at: L, mz: 100}
analysis: lateral_buckling
