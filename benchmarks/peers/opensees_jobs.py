"""The jobs in OpenSeesPy, each with the fastest of its solvers that gives an answer. Prints the result."""

import sys

import openseespy.opensees as ops


def cantilever(n: int) -> None:
    """L = 2, EI = 1e4, m = 10, with its unknowns numbered along the beam, which is the best order."""
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    for i in range(n + 1):
        ops.node(i, 2 * i / n, 0.0)
    ops.fix(0, 1, 1, 1)
    ops.geomTransf("Linear", 1)
    mass = ("-mass", 10.0, "-cMass") if sys.argv[1] in ("modes", "newmark") else ()
    for i in range(n):
        ops.element("elasticBeamColumn", i + 1, i, i + 1, 1e6, 1e4, 1.0, 1, *mass)
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("ProfileSPD")


def solve_static() -> None:
    ops.integrator("LoadControl", 1.0)
    ops.algorithm("Linear")
    ops.analysis("Static")
    ops.analyze(1)


def static(n: int) -> float:
    cantilever(n)
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(n, 0.0, -30.0, 0.0)
    solve_static()
    return float(ops.nodeDisp(n, 2))


def modes(n: int) -> float:
    cantilever(n)
    return float(abs(ops.eigen(5)[0]) ** 0.5)


def newmark(n: int, steps: int) -> float:
    cantilever(n)
    ops.timeSeries("Trig", 1, 0.0, 1e9, 2 * 3.141592653589793 / 20)
    ops.pattern("Plain", 1, 1)
    ops.load(n, 0.0, -30.0, 0.0)
    ops.recorder("Node", "-file", "tip.txt", "-precision", 17, "-time", "-node", n, "-dof", 2, "disp")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.algorithm("Linear", "-factorOnce")
    ops.analysis("Transient")
    ops.analyze(steps, 1e-4)
    return float(ops.nodeDisp(n, 2))


def meshes(last: int) -> float:
    """The worst tip deflection."""
    return max((static(n) for n in range(1, last + 1)), key=lambda tip: abs(tip + 0.008))


def frame(size: int) -> float:
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    width, count = size + 1, 0
    for j in range(width):
        for i in range(width):
            node = j * width + i
            ops.node(node, 5.0 * i, 3.0 * j)
            if j == 0:
                ops.fix(node, 1, 1, 1)
                continue
            for other in (node - width, node - 1)[: 1 + (i > 0)]:
                count += 1
                ops.element("elasticBeamColumn", count, other, node, 0.01, 2e8, 2e-4, 1)
            if i:
                ops.eleLoad("-ele", count, "-type", "-beamUniform", -10.0)
            else:
                ops.load(node, 5.0, 0.0, 0.0)
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("SparseSYM")
    solve_static()
    return float(ops.nodeDisp(size * width, 1))


if __name__ == "__main__":
    job = {"static": static, "modes": modes, "newmark": newmark, "meshes": meshes, "frame": frame}[sys.argv[1]]
    print(repr(job(*map(int, sys.argv[2:]))))
