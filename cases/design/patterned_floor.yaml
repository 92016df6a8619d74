# `pattern: true` lets each span carry the live load or not. Over three equal spans the worst support moment
# is -(dead/10 + 7·live/60)·span², with the two spans beside that support loaded.
title: Floor beam with patterned live load
units: {length: m, force: kN}
beam: {length: 18, EI: 40000}
supports:
  - {at: 0, type: pin}
  - {at: 6, type: roller}
  - {at: 12, type: roller}
  - {at: 18, type: roller}
loads:
  - {type: distributed, qy: -10, case: dead}
  - {type: distributed, qy: -15, case: live, pattern: true}
combinations:
  uls: {dead: 1.35, live: 1.5}
  light: {dead: 1, live: 1.5}
