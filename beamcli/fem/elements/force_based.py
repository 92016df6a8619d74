"""The force-based element, for all elements of a mesh at once.

In local axes, with Q the transverse force:

    N' = -px        Q' = py         M' = Q + ps - pm
    u' = N/EA + ε₀  θ' = M/EI + κ₀  w' = θ - (Q + ps)/GAₛ

ps is the load that does work on the slope, N·w' in second order. The basic forces are Q, M at mid-length, and N. The
shape functions are the unloaded solutions: Hermite cubics if the member is prismatic and rigid in shear.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from beamcli.fem.elements.dofs import Dofs
from beamcli.fem.geometry.mesh import Mesh

ZERO = np.zeros((1, 1))
ONE = np.ones((1, 1))


def plus(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """a + b, at no cost where either is absent."""
    return b if a is ZERO else a if b is ZERO else a + b


class SpanLoad(NamedTuple):
    """Loads between the nodes in local axes: distributed, concentrated at the starts of cells (j), and thermal."""

    px: np.ndarray = ZERO
    py: np.ndarray = ZERO
    pm: np.ndarray = ZERO
    ps: np.ndarray = ZERO
    jx: np.ndarray = ZERO
    jy: np.ndarray = ZERO
    jm: np.ndarray = ZERO
    strain: np.ndarray = ZERO
    curvature: np.ndarray = ZERO

    def plus(self, other: "SpanLoad") -> "SpanLoad":
        return SpanLoad(*map(plus, self, other))

    @property
    def bends(self) -> bool:
        return any(part is not ZERO for part in (self.py, self.pm, self.ps, self.jy, self.jm))

    @property
    def stretches(self) -> bool:
        return self.px is not ZERO or self.jx is not ZERO


class Forces(NamedTuple):
    N: np.ndarray
    Q: np.ndarray
    M: np.ndarray
    shear: np.ndarray  # Q + ps, which strains the section

    def plus(self, other: "Forces") -> "Forces":
        N, Q, M = map(plus, self[:3], other[:3])
        return Forces(N, Q, M, Q if self.shear is self.Q and other.shear is other.Q else plus(self.shear, other.shear))


class Motion(NamedTuple):
    u: np.ndarray
    w: np.ndarray
    theta: np.ndarray
    slope: np.ndarray


class Elements:
    """Element kinematics, flexibility, equivalent loads and recovery."""

    def __init__(self, mesh: Mesh) -> None:
        model, settings = mesh.model, mesh.model.file.mesh
        self.mesh, self.axial = mesh, model.axial
        self.exact = settings.recovery == "exact"
        self.lumped = settings.mass == "lumped"
        # Shear and axial waves converge with order two only, unless a bubble lifts them to the cubic's order four.
        quartic = settings.element == "quartic"
        richer = quartic or settings.elements is None
        bending = 2 * richer if model.has["shear"] else int(quartic)
        self.dofs = Dofs(
            mesh,
            (0, 0) if mesh.is_grid else (bending, int(model.is_frame and (quartic or (richer and model.has["mass"])))),
        )
        self.flexible = 1.0 - model.is_bar[mesh.member] if model.is_bar.any() else np.ones(1)
        """0 on a bar, which is rigid in bending."""
        self.F = self._flexibility()

    def _flexibility(self) -> tuple[np.ndarray, ...]:
        """F_QQ, F_QM, F_MM and F_NN of each element."""
        mesh, h, p = self.mesh, self.mesh.h, self.mesh.properties
        if any(mesh.model.varying[name] for name in ("bending", "axial", "shear")):
            moment = self.arm * p["bending"]
            return tuple(map(mesh.total, (self.arm * moment + p["shear"], moment, p["bending"], p["axial"])))
        bending, shear, axial = (mesh.at_ends(p[name])[0] * h for name in ("bending", "shear", "axial"))
        return bending * h * h / 12 + shear, np.zeros(1), bending, axial

    @property
    def arm(self) -> np.ndarray:
        arm = self.mesh.r
        arm -= self.mesh.spread(self.mesh.h / 2)
        return arm

    @cached_property
    def stiffness(self) -> tuple[np.ndarray, ...]:
        """The entries of F⁻¹."""
        qq, qm, mm, nn = self.F
        determinant = qq * mm - qm * qm
        return mm / determinant, -qm / determinant, qq / determinant, 1 / nn

    def compatibility(self) -> dict[tuple[int, int], np.ndarray | float]:
        """The local B: the deformations (θ₁ + θ₂)h/2 - (w₂ - w₁), θ₂ - θ₁ and u₂ - u₁."""
        Q, u, half = self.dofs.basic.start, self.dofs.stretch.start, self.mesh.h / 2
        B: dict[tuple[int, int], np.ndarray | float]
        B = {(Q, 0): 1.0, (Q, 1): half, (Q, 2): -1.0, (Q, 3): half, (Q + 1, 1): -1.0, (Q + 1, 3): 1.0}
        return B | {(Q + 2, u): -1.0, (Q + 2, u + 1): 1.0} if self.axial else B

    def on_basic(
        self, matrix: tuple[np.ndarray, ...], bending: np.ndarray
    ) -> dict[tuple[int, int], np.ndarray | float]:
        """F or its inverse as local entries, with the bending part multiplied by `bending`."""
        Q = self.dofs.basic.start
        entries: dict[tuple[int, int], np.ndarray | float]
        entries = {(Q, Q): matrix[0] * bending, (Q + 1, Q + 1): matrix[2] * bending}
        if matrix[1].any():
            entries[Q, Q + 1] = entries[Q + 1, Q] = matrix[1] * bending
        return entries | {(Q + 2, Q + 2): matrix[3]} if self.axial else entries

    def homogeneous(self, Q: np.ndarray, M: np.ndarray, N: np.ndarray | None = None) -> Forces:
        """The internal forces of unloaded elements with these basic forces."""
        spread = self.mesh.spread
        Q = spread(Q)
        return Forces(ZERO if N is None else spread(N), Q, spread(M) + Q * self.arm, Q)

    def _resisting(self, d_Q: np.ndarray, d_M: np.ndarray) -> Forces:
        qq, qm, mm, _ = self.stiffness
        return self.homogeneous(qq * d_Q + qm * d_M, qm * d_Q + mm * d_M)

    def clamp(self, load: SpanLoad) -> Forces:
        """The internal forces under a mechanical load with both ends of each element clamped."""
        mesh, p = self.mesh, self.mesh.properties
        forces = Forces(ZERO, ZERO, ZERO, ZERO)
        if load.bends:
            Q = mesh.running(load.py, load.jy[0])
            shear = plus(Q, load.ps)
            M = mesh.running(shear - load.pm, -load.jm[0])
            curvature = M * p["bending"]
            d_Q = mesh.total(curvature * self.arm + (shear * p["shear"] if mesh.model.has["shear"] else 0))
            forces = Forces(ZERO, Q, M, shear).plus(self._resisting(-d_Q, -mesh.total(curvature)))
        if load.stretches and self.axial:
            N = -mesh.running(load.px, load.jx[0])
            forces = forces._replace(N=N - mesh.spread(mesh.total(N * p["axial"]) / self.F[3]))
        return forces

    def displace(self, forces: Forces, start: tuple[np.ndarray, ...], load: SpanLoad, rigid_bars: bool) -> Motion:
        """Displacements by integration from each element's (u₁, w₁, θ₁)."""
        mesh, p = self.mesh, self.mesh.properties
        curvature = plus(forces.M * p["bending"], load.curvature)
        if rigid_bars and self.bends is not ONE:
            curvature = curvature * self.bends
        theta = mesh.running(curvature)
        theta += mesh.spread(start[2])
        slope = theta - forces.shear * p["shear"] if mesh.model.has["shear"] else theta
        w = mesh.running(slope)
        w += mesh.spread(start[1])
        u = mesh.running(plus(forces.N * p["axial"], load.strain)) + mesh.spread(start[0]) if self.axial else ZERO
        return Motion(u, w, theta, slope)

    @cached_property
    def bends(self) -> np.ndarray:
        """`flexible` along the structure."""
        return self.mesh.spread(self.flexible * np.ones(self.mesh.count)) if not self.flexible.all() else ONE

    def energy(self, a: Forces, b: Forces) -> np.ndarray:
        """∫ (M·M/EI + Q·Q/GAₛ + N·N/EA) over each element: twice the strain energy if a is b."""
        p = self.mesh.properties
        density = a.M * (p["bending"] * self.bends) * b.M
        if self.mesh.model.has["shear"]:
            density = density + a.shear * b.shear * p["shear"]
        return self.mesh.total(density + a.N * b.N * p["axial"] if self.axial else density)

    @cached_property
    def bubbles(self) -> list[Forces]:
        """The forces of the bubbles: clamped responses to uniform loads, orthonormal in energy.

        The first is the quartic's 16ξ²(1 - ξ)² where the member is prismatic.
        """
        dofs, spread, found = self.dofs, self.mesh.spread, list[Forces]()
        loads = [SpanLoad(py=self.bends), SpanLoad(pm=self.bends)][: dofs.bend.stop - 4]
        for load in loads + [SpanLoad(px=ONE)] * (len(dofs.bubbles) - len(loads)):
            forces = self.clamp(load)
            if found and load.bends:
                overlap = spread(self.energy(forces, found[0]))
                forces = Forces(*(a - overlap * b for a, b in zip(forces, found[0])))
            size = spread(np.sqrt(self.energy(forces, forces)) + 1e-300)
            found.append(Forces(*(part / size for part in forces)))
        return found

    @cached_property
    def shapes(self) -> Motion:
        """The shape functions: u for the axial slots; w, θ and w' for the bending slots. Shape (k, P, cells)."""
        mesh, count, none = self.mesh, self.dofs.bend.stop - 4, SpanLoad()
        zero, h = np.zeros(mesh.count), mesh.h
        # The two shapes of the far end are integrated; those of the near end follow from rigid-body motion.
        far = self._resisting(np.array([zero - 1, h / 2]), np.array([zero, zero + 1]))
        if self.axial:
            far = far._replace(N=mesh.spread(1 / self.F[3]))
        u, w, theta, slope = self.displace(far, (zero, zero, zero), none, False)
        inner = [self.displace(forces, (zero, zero, zero), none, False) for forces in self.bubbles]
        h = mesh.spread(h)

        def rotations(f: np.ndarray, more: list[np.ndarray]) -> np.ndarray:
            return np.array([-f[0], 1 - h * f[0] - f[1], f[0], f[1], *more])

        thetas = rotations(theta, [m.theta for m in inner[:count]])
        return Motion(
            np.array([1 - u, u, *(m.u for m in inner[count:])]) if self.axial else ZERO,
            np.array([1 - w[0], mesh.r - h * w[0] - w[1], w[0], w[1], *(m.w for m in inner[:count])]),
            thetas,
            rotations(slope, [m.slope for m in inner[:count]]) if mesh.model.has["shear"] else thetas,
        )

    def interpolate(self, shapes: np.ndarray, local: np.ndarray) -> np.ndarray:
        """Σ φᵢ·localᵢ along the structure."""
        return np.einsum("kpc,kc->pc", shapes, self.mesh.spread(local)[:, 0])

    def equivalent(self, load: SpanLoad) -> np.ndarray:
        """The local right-hand side: consistent nodal loads, and thermal deformations on the basic rows."""
        mesh, dofs = self.mesh, self.dofs
        local = np.zeros((dofs.basic.stop, mesh.count))
        forces = self.clamp(load)
        if load.bends:
            (Q1, Q2), (M1, M2) = mesh.at_ends(forces.Q), mesh.at_ends(forces.M)
            local[:4] = -Q1, M1, Q2, -M2
        if forces.N is not ZERO:
            N1, N2 = mesh.at_ends(forces.N)
            local[dofs.stretch][:2] = N1, -N2
        slots = [*range(4, dofs.bend.stop), *range(dofs.stretch.start + 2, dofs.stretch.stop)]
        for slot, bubble in zip(slots, self.bubbles):
            local[slot] = self.energy(forces, bubble) + mesh.total(bubble.M * load.curvature + bubble.N * load.strain)
        return self._with_thermal(local, load)

    def _with_thermal(self, local: np.ndarray, load: SpanLoad) -> np.ndarray:
        basic, total = local[self.dofs.basic], self.mesh.total
        if load.curvature is not ZERO:
            basic[:2] = total(load.curvature * self.arm), total(load.curvature)
        if load.strain is not ZERO and self.axial:
            basic[2] = total(load.strain)
        return local

    def recover(self, local: np.ndarray, load: SpanLoad) -> tuple[Forces, Motion]:
        """Forces by equilibrium and displacements by integration, with no differencing of the nodal values."""
        mesh, dofs = self.mesh, self.dofs
        forces = self.homogeneous(*local[dofs.basic])
        if self.exact:
            forces = forces.plus(self.clamp(load))
        else:
            amplitudes = [*local[4 : dofs.bend.stop], *local[dofs.stretch][2:]]
            for amplitude, bubble in zip(amplitudes, self.bubbles):
                forces = forces.plus(Forces(*(part * mesh.spread(amplitude) for part in bubble)))
        u1, u2 = local[dofs.stretch][:2] if self.axial else local[:2]
        motion = self.displace(forces, (u1, local[0], local[1]), load, True)
        # Meeting the far node exactly keeps a support's zero a zero.
        fraction = mesh.r / mesh.spread(mesh.h)
        for part, end in [(motion.w, local[2]), (motion.theta, local[3])] + [(motion.u, u2)] * self.axial:
            part -= mesh.spread(mesh.at_ends(part)[1] - end) * fraction
            part[-1, mesh.last_cell if mesh.is_split else slice(None)] = end
        return forces, motion
