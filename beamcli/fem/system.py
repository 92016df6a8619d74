"""The assembled mixed system.

    A = [ S  Bᵀ ]     x = [u]     A x = [f ]
        [ B  -F ]         [s]           [d₀]

B maps displacements to the deformations of elements, supports and springs; F is their flexibility, zero for a rigid
support. S holds the foundation, the geometric stiffness and the bubbles. The stiffness matrix is never formed.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import sparse

from beamcli.fem.elements.dofs import Block
from beamcli.fem.elements.finite_difference import FiniteDifferences
from beamcli.fem.elements.force_based import ZERO, Elements, SpanLoad, plus
from beamcli.fem.geometry.mesh import Mesh
from beamcli.fem.solvers import linear, mechanism


def elements_of(mesh: Mesh) -> Elements:
    return FiniteDifferences(mesh) if mesh.is_grid else Elements(mesh)


class System:
    """The matrices of a mesh, with the axial forces `prestress` (P, cells) acting on the deflected shape."""

    def __init__(self, elements: Elements, prestress: np.ndarray = ZERO) -> None:
        self.elements, self.prestress = elements, prestress
        self.mesh, self.dofs, self.model = elements.mesh, elements.dofs, elements.mesh.model

    @cached_property
    def _B(self) -> list[Block]:
        dofs = self.dofs
        blocks = dofs.blocks(self.elements.compatibility())
        entries = [
            (row, dofs.node[axis, restraint.node], part)
            for row, restraint in zip(dofs.restraint_rows, dofs.restraints)
            for axis, part in enumerate(restraint.along)
            if part
        ]
        for row, pair in zip(dofs.tie_rows, dofs.ties):
            entries += [(row, dofs.rotation[pair], 1.0), (row, dofs.node[2, self.mesh.nodes[pair]], -1.0)]
        rows, columns, values = np.array(entries).reshape(-1, 3).T
        return [*blocks, (rows.astype(int), columns.astype(int), values)]

    @cached_property
    def _F(self) -> list[Block]:
        dofs, elements = self.dofs, self.elements
        rows = np.concatenate([dofs.restraint_rows, dofs.tie_rows])
        springs = np.array([r.flexibility for r in dofs.restraints] + [1 / k for k in dofs.ties.values()])
        return [*dofs.blocks(elements.on_basic(elements.F, elements.flexible)), (rows, rows, springs)]

    @cached_property
    def _S(self) -> list[Block]:
        blocks: list[Block] = [(row, row, 1.0) for row in self.dofs.bubbles]
        if self.model.has["foundation"]:
            soil = self.mesh.products(self.mesh.properties["foundation"], self.elements.shapes.w)
            blocks += self.dofs.square(self.dofs.bend, soil)
        if self.prestress is not ZERO:
            blocks += self.dofs.square(self.dofs.bend, self.mesh.products(self.prestress, self.elements.shapes.slope))
        return blocks

    @cached_property
    def _blocks(self) -> list[Block]:
        B = self._B
        F = [(rows, columns, -values) for rows, columns, values in self._F]
        return [*B, *((columns, rows, values) for rows, columns, values in B), *F, *self._S]

    @cached_property
    def A(self) -> sparse.csr_array:
        return self.dofs.matrix(self._blocks)

    @cached_property
    def E(self) -> sparse.csr_array:
        """Twice the strain energy as a quadratic form in x. On compatible vectors it is uᵀKu, without cancellation."""
        return self.dofs.matrix(self._F + self._S)

    @cached_property
    def _softness(self) -> np.ndarray:
        """The diagonal of F."""
        diagonal = np.zeros(self.dofs.count)
        for rows, columns, values in self._F:
            if rows is columns:
                diagonal[rows] = values
        return diagonal

    @cached_property
    def is_rigid(self) -> np.ndarray:
        """The forces with no flexibility: reactions, and the bending of bars."""
        return self.dofs.is_force & (self._softness == 0)

    @cached_property
    def constraints(self) -> tuple[np.ndarray, sparse.csr_array]:
        """Those forces, and the columns of Bᵀ by which they act on the displacements."""
        rigid = np.flatnonzero(self.is_rigid)
        parts = [(r[k], c[k], np.broadcast_to(v, len(k))[k]) for r, c, v in self._B for k in [self.is_rigid[r]]]
        rows, columns, values = map(np.concatenate, zip(*parts))
        return rigid, sparse.csr_array((values, (columns, rigid.searchsorted(rows))), (self.dofs.count, len(rigid)))

    @cached_property
    def stiffness_diagonal(self) -> np.ndarray:
        """About that of K, leaving out what is rigid."""
        per_softness = 1 / np.where(self._softness > 0, self._softness, np.inf)
        diagonal = np.abs(self.E.diagonal()) * ~self.dofs.is_force
        for rows, columns, values in self._B:
            np.add.at(diagonal, columns, values**2 * per_softness[rows])
        return diagonal

    def geometric(self, N: np.ndarray) -> tuple[sparse.csr_array, linear.Solve]:
        """The matrix of ∫ N·w'·w', and its product with a vector without the matrix's cancellation on a fine mesh."""
        dofs, matrices = self.dofs, self.mesh.products(N, self.elements.shapes.slope)

        def times(x: np.ndarray) -> np.ndarray:
            local = np.zeros((dofs.basic.stop, self.mesh.count))
            local[dofs.bend] = np.einsum("ije,je->ie", matrices, self._unshifted(dofs.gather(x)))
            return dofs.scatter(local)

        return dofs.matrix(dofs.square(dofs.bend, matrices)), times

    def _on_nodes(self, group: str, at: np.ndarray, values: np.ndarray, what: str) -> np.ndarray:
        """A diagonal from each entry's three values on its three unknowns."""
        entries = getattr(self.model.file, group)
        for i in np.flatnonzero((at[2] < 0) & (values[2] > 0)):
            raise self.dofs.no_rotation((group, int(i)), what, entries[i].node is not None)
        first = 0 if self.model.is_frame else 1
        return np.bincount(np.maximum(at[first:], 0).ravel(), values[first:].ravel(), self.dofs.count).astype(float)

    @cached_property
    def point_masses(self) -> np.ndarray:
        masses = self.model.file.masses
        at = self.dofs.at(self.model.masses, np.array([mass.node is not None for mass in masses], bool))
        values = np.array([(m.mass, m.mass, m.rotary_inertia) for m in masses]).reshape(-1, 3).T
        return self._on_nodes("masses", at, values, "a rotary inertia")

    @cached_property
    def support_dashpots(self) -> np.ndarray:
        """cx, cy and cr of each support, shape (3, supports). A beam does not vibrate along x."""
        values = np.array([support.dashpots for support in self.model.file.supports]).reshape(-1, 3).T
        values[0] *= self.model.is_frame
        return values

    @cached_property
    def dashpots(self) -> np.ndarray:
        at = self.dofs.node[:, self.dofs.support_nodes]
        return self._on_nodes("supports", at, self.support_dashpots, "the dashpot 'cr'")

    @cached_property
    def M(self) -> sparse.csr_array:
        mesh, dofs, model = self.mesh, self.dofs, self.model
        mass, loaded = mesh.properties["mass"], np.flatnonzero(self.point_masses)
        blocks: list[Block] = [(loaded, loaded, self.point_masses[loaded])]
        if model.has["mass"] and self.elements.lumped:
            xi = mesh.r / mesh.spread(mesh.h)
            for end, share in enumerate((1 - xi, xi)):
                rows = dofs.node[1 - model.is_frame : 2, mesh.nodes[end]]
                blocks += [(row, row, mesh.total(mass * share)) for row in rows]
        elif model.has["mass"]:
            shapes = self.elements.shapes
            bending = mesh.products(mass, shapes.w)
            if model.has["rotary"]:
                bending += mesh.products(mesh.properties["rotary"], shapes.theta)
            blocks += dofs.square(dofs.bend, bending)
            if model.is_frame:
                blocks += dofs.square(dofs.stretch, mesh.products(mass, shapes.u))
        return dofs.matrix(blocks)

    @cached_property
    def total_mass(self) -> float:
        return float(self.mesh.total(self.mesh.properties["mass"]).sum()) + sum(m.mass for m in self.model.file.masses)

    @cached_property
    def highest_frequency(self) -> float:
        """The order of the highest ω."""
        return float(np.sqrt(self.highest_eigenvalue(self.M)))

    def highest_eigenvalue(self, G: sparse.csr_array) -> float:
        """The order of the highest λ of K x = λ G x, from their diagonals."""
        diagonal = G.diagonal()
        return float((self.stiffness_diagonal / np.where(diagonal > 0, diagonal, np.inf)).max())

    @cached_property
    def rigid_motions(self) -> np.ndarray:
        """A basis (k, n) of the motions that deform nothing."""
        memo, key = self.model.case.memo, ("sound", self.model.axial)
        motions = np.zeros((0, self.dofs.count)) if memo.get(key) else mechanism.rigid_motions(self.dofs)
        memo[key] = not len(motions)
        return motions

    @cached_property
    def scale(self) -> np.ndarray:
        return self.dofs.scale()

    def _stiffnesses(self) -> Iterator[sparse.csr_array]:
        """What to condense: F⁻¹ with very stiff elements softened, which the corrections then undo; and, should such
        elements form closed loops, F⁻¹ without them."""
        elements = self.elements
        qq, qm, mm, nn = elements.stiffness
        limit = 1e5 * np.quantile(np.maximum(nn, qq * elements.flexible), 0.25)
        limits = limit, limit * np.median(self.model.lengths) ** 2, limit
        q, m, n = (np.minimum(1, most / k) for most, k in zip(limits, (qq, mm, nn)))
        yield self.dofs.matrix(
            self.dofs.blocks(elements.on_basic((q * qq, np.sqrt(q * m) * qm, m * mm, n * nn), elements.flexible))
        )
        if min(q.min(), m.min(), n.min()) < 1:
            soft = elements.on_basic((qq, qm, mm, nn * (n == 1)), elements.flexible * (q * m == 1))
            yield self.dofs.matrix(self.dofs.blocks(soft))

    def _scale_with(self, extra: sparse.csr_array) -> np.ndarray:
        """Where added inertia outweighs the stiffness, it sets the size of a row, and the forces' rows follow."""
        scale = (self.scale**-2 + np.abs(extra.diagonal())) ** -0.5
        largest = np.zeros(len(scale))
        for rows, columns, values in self._B:
            np.maximum.at(largest, rows, np.abs(values) * scale[columns])
        forces = self.dofs.is_force
        scale[forces] = 1 / np.maximum(largest, np.sqrt(self._softness))[forces]
        return np.ldexp(1.0, np.frexp(scale)[1])

    def factor(self, extra: sparse.csr_array | None = None) -> linear.Solver:
        """The solver of A plus a matrix on the displacements."""
        scale = self.scale if extra is None else self._scale_with(extra)
        if self.model.is_frame:
            matrix = self.A if extra is None else self.A + extra
            return linear.for_frame(matrix, scale, len(self.model.lengths), self._stiffnesses())
        more = [] if extra is None else [(entries.row, entries.col, entries.data) for entries in [extra.tocoo()]]
        return linear.Banded(self._blocks + more, scale)

    @cached_property
    def solve(self) -> linear.Solver:
        """The static solver. A mechanism is refused here."""
        if len(self.rigid_motions):
            raise mechanism.refusal(self.dofs, self.rigid_motions)
        return self.factor()

    def _unshifted(self, local: np.ndarray) -> np.ndarray:
        """The bending slots less each element's shift, which has no slope and would only cost digits."""
        relative = local[self.dofs.bend].copy()
        relative[[0, 2]] -= local[0]
        return relative

    def _slope(self, local: np.ndarray) -> np.ndarray:
        return self.elements.interpolate(self.elements.shapes.slope, self._unshifted(local))

    def shortening_work(self, N: np.ndarray, x: np.ndarray) -> float:
        """∫ N·w'², without the cancellation that its matrix suffers on a fine mesh."""
        return float(self.mesh.total(N * self._slope(self.dofs.gather(x)) ** 2).sum())

    def energies(self, X: np.ndarray) -> np.ndarray:
        """xᵀ·E·x for each row, to full accuracy."""
        if self.prestress is ZERO or not len(X):
            return np.einsum("kn,nk->k", X, self.E @ X.T)
        return System(self.elements).energies(X) + [self.shortening_work(self.prestress, x) for x in X]

    def release(self) -> None:
        """Free the matrices and factors, which on a huge mesh are as large as the results; they come back on need."""
        for name in ("solve", "_blocks", "_B", "_F", "_S", "A", "E", "scale"):
            vars(self).pop(name, None)

    def reacting(self, local: np.ndarray | None, acceleration: np.ndarray | None = None) -> SpanLoad:
        """The span loads that the motion itself causes: soil pressure, second-order moment and inertia."""
        elements, dofs, model = self.elements, self.dofs, self.model
        p = self.mesh.properties
        px = py = pm = ps = ZERO
        if local is not None and model.has["foundation"]:
            py = -p["foundation"] * elements.interpolate(elements.shapes.w, local[dofs.bend])
        if local is not None and self.prestress is not ZERO:
            ps = self.prestress * self._slope(local)
        if acceleration is not None and model.has["mass"] and not elements.lumped:
            py = plus(py, -p["mass"] * elements.interpolate(elements.shapes.w, acceleration[dofs.bend]))
            if model.has["rotary"]:
                pm = -p["rotary"] * elements.interpolate(elements.shapes.theta, acceleration[dofs.bend])
            if model.is_frame:
                px = -p["mass"] * elements.interpolate(elements.shapes.u, acceleration[dofs.stretch])
        return SpanLoad(px, py, pm, ps)
