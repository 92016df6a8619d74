"""A cantilever of n spans in PyCBA. Prints the tip deflection."""

import sys

import pycba

n = int(sys.argv[2])
beam = pycba.BeamAnalysis([2 / n] * n, 1e4, [-1, -1] + [0, 0] * n, [[n, 2, 30.0, 2 / n]])
beam.analyze()
print(repr(float(beam.beam_results.D[-2])))
