"""Static forces inside very stiff parts of a frame that soft parts carry.

Such a part moves almost rigidly. The rounding of that motion looks like a strain, and where stiff members form a closed
loop their stiffness turns it into a large false force. So the rigid motion is taken out, known to strain nothing, and
the rest is solved again.
"""

import numpy as np

from beamcli.case.text import words
from beamcli.errors import NoAnswerError
from beamcli.fem.solvers.linear import Solver
from beamcli.fem.solvers.mechanism import connect
from beamcli.fem.system import System

_STIFF = 1e4  # times the softest member or spring
_GREAT_CONTRAST = 1e7  # below this ratio of flexibilities, rounding stays under 1e-8 of the forces


def _stiff_members(system: System) -> np.ndarray:
    model, typical = system.model, system.model.typical
    bending = np.where(model.is_bar, 0, typical["bending"] * model.lengths**3 / 12)
    flexibility = np.maximum(typical["axial"] * model.lengths, bending)
    springs = [r.flexibility * (model.size**2 if r.along[2] else 1) for r in system.dofs.restraints]
    soil = 1 / (typical["foundation"] @ model.lengths) if model.has["foundation"] else 0
    return flexibility * _STIFF < max(flexibility.max(), soil, *springs)


def has_great_contrast(system: System) -> bool:
    """Whether some element is very much stiffer than the softest member, spring or foundation."""
    model, typical = system.model, system.model.typical
    springs = [r.flexibility * (model.size**2 if r.along[2] else 1) for r in system.dofs.restraints]
    soil = 1 / (typical["foundation"] @ model.lengths) if model.has["foundation"] else 0
    axial, bending = typical["axial"] * model.lengths, (typical["bending"] * model.lengths**3 / 12)[~model.is_bar]
    flexibilities = np.concatenate([axial, bending])
    return bool(max(flexibilities.max(), soil, *springs) > _GREAT_CONTRAST * flexibilities.min())


def false_forces(system: System, solver: Solver) -> tuple[float, np.ndarray]:
    """The share of the forces that is rounding under an arbitrary load, and the members that it affects most.

    Each deformation B·u is uncertain by the last digit of its terms. Imposed as strains, those give the false forces.
    """
    dofs, random = system.dofs, np.random.default_rng(0)
    load = np.zeros(dofs.count)
    load[dofs.node[:2]] = random.standard_normal(dofs.node[:2].shape)
    x = solver(load)
    uncertain = np.finfo(float).eps * (abs(system.A) @ (np.abs(x) * ~dofs.is_force)) * dofs.is_force
    false = solver(uncertain * random.standard_normal(dofs.count))
    levers = np.array([[1.0], [system.model.size], [1.0]])
    true_size, false_sizes = np.abs(x[dofs.forces] / levers).max(), np.abs(false[dofs.forces] / levers).max(axis=0)
    worst = np.unique(system.mesh.member[false_sizes > 0.1 * false_sizes.max()])
    return float(false_sizes.max() / (true_size or np.inf)), worst


def solve_static(system: System, solver: Solver, rhs: np.ndarray) -> np.ndarray:
    x = solver(rhs)
    if not system.model.is_frame or not (stiff := _stiff_members(system)).any():
        return x
    mesh, dofs, model = system.mesh, system.dofs, system.model
    elements = np.flatnonzero(stiff[mesh.member])
    part = connect(len(model.xy), model.ends[stiff])[model.ends[mesh.member[elements], 0]]
    _, first, index = np.unique(part, return_index=True, return_inverse=True)
    leader = elements[first][index]  # for each stiff element, the one whose motion its part follows
    origin, spin = mesh.nodes[0, leader], x[dofs.rotation[0, leader]]
    rigid = np.zeros(dofs.count)
    for end, nodes in enumerate(mesh.nodes[:, elements]):
        dx, dy = mesh.position(nodes) - mesh.position(origin)
        rigid[dofs.node[:2, nodes]] = x[dofs.node[:2, origin]] + spin * np.array([-dy, dx])
        rigid[dofs.rotation[end, elements]] = spin
    rest = rhs - solver.product(rigid)
    rest[dofs.forces[:, elements]] = rhs[dofs.forces[:, elements]]
    x, size = solver(rest), np.where(dofs.is_force, 1 / system.scale, 0)
    # If settlements or heat move the frame without straining it, all forces are rounding; its motion sets the scale.
    least = 1e-3 * np.abs(rigid / system.scale).max() * np.any(rhs[dofs.is_force])
    for _ in range(30):
        last, x = x, solver(rest, guess=x.copy())
        if np.abs((x - last) * size).max() <= 1e-10 * max(np.abs(x * size).max(), least):
            return rigid + x
    names = words.listing((model.member_names[i] for i in np.flatnonzero(stiff)), 6)
    raise NoAnswerError(
        f"members {names} are so stiff that rounding hides their forces where they form a closed loop; "
        "1e10 times the stiffness of the others is rigid enough"
    )
