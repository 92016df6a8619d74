"""The jobs in PyCBA. Prints the result."""

import sys

import pycba


def static(n: int) -> float:
    """The tip deflection of a cantilever of n spans."""
    beam = pycba.BeamAnalysis([2 / n] * n, 1e4, [-1, -1] + [0, 0] * n, [[n, 2, 30.0, 2 / n]])
    beam.analyze()
    return float(beam.beam_results.D[-2])


def floor() -> float:
    """The second reaction, with the picture saved."""
    import matplotlib

    matplotlib.use("Agg")
    import matplotlib.pyplot as plt

    loads = [[span, 1, 12.0] for span in (1, 2, 3)] + [[2, 2, 20.0, 3.0]]
    beam = pycba.BeamAnalysis([6, 7.5, 6], 210e6 * 8356e-8, [-1, 0] * 4, loads)
    beam.analyze()
    beam.plot_results()
    plt.savefig("floor.png")
    return float(beam.beam_results.R[1])


def axles() -> float:
    """The largest moment of a crossing in steps of 0.1 m."""
    beam = pycba.BeamAnalysis([20, 25, 20], 3e7, [-1, 0] * 4, [])
    vehicle = pycba.Vehicle([3.6, 1.4, 6, 1.4], [60, 110, 110, 90, 90])
    return float(pycba.BridgeAnalysis(beam, vehicle).run_vehicle(0.1).Mmax.max())


if __name__ == "__main__":
    print(repr(globals()[sys.argv[1]](*map(int, sys.argv[2:]))))
