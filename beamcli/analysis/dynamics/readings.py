"""From a vibrating state to the quantities at places and the reactions, with inertia and damping included."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from beamcli.analysis.dynamics.excitation import Excitation
from beamcli.fem.geometry.places import Places
from beamcli.fem.recovery.chords import Sums
from beamcli.fem.recovery.fields import DISPLACEMENTS, Fields, quantities
from beamcli.fem.recovery.gauges import COMPONENTS, Gauge, unit_fields


@dataclass(frozen=True)
class Motion:
    """States (n, steps), real in time or complex over frequency."""

    t: np.ndarray
    g: np.ndarray  # the patterns' factors and their two rates, (3, patterns, steps)
    u: np.ndarray
    v: np.ndarray
    a: np.ndarray
    stressed: np.ndarray  # the state whose forces include stiffness-proportional damping: u + b·v
    inertial: np.ndarray  # the acceleration whose inertia includes mass-proportional damping: a + a·v

    @classmethod
    def at_rest(cls, t: np.ndarray, factors: np.ndarray, u: np.ndarray) -> "Motion":
        """Static states u (n, steps), under constant factors of the patterns."""
        g = np.zeros((3, len(factors), len(t)))
        g[0] = factors[:, None]
        return cls(t, g, u, 0 * u, 0 * u, u, 0 * u)

    def total(self, excitation: Excitation) -> "Motion":
        """The whole motion relative to the ground, from that of y."""
        u, v, a, stressed, inertial = self.u, self.v, self.a, self.stressed, self.inertial
        if excitation.has_offsets:
            shift, speed, rate = (excitation.offsets @ g for g in self.g)
            u, v, a, stressed, inertial = u + shift, v + speed, a + rate, stressed + shift, inertial + rate
        if excitation.has_ground:
            inertial = inertial + excitation.shaking @ self.g[0]
        return Motion(self.t, self.g, u, v, a, stressed, inertial)

    def take(self, steps: slice | list[int]) -> "Motion":
        return Motion(*(getattr(self, name)[..., steps] for name in self.__dataclass_fields__))


class Readings:
    """Reads all quantities at fixed places."""

    def __init__(self, excitation: Excitation, places: Places) -> None:
        system, n = excitation.system, excitation.system.dofs.count
        elements = system.elements
        self.excitation, self.places, self.names = excitation, places, quantities(system.model)
        self.shape = len(self.names), len(places.x)
        elastic = Gauge.at(system, places, unit_fields(system)).matrix(n)
        self.split = sum(name in DISPLACEMENTS for name in self.names) * len(places.x)
        self.displacements, self.forces = elastic[: self.split], elastic[self.split :]
        self.inertia: sparse.csr_array | None = None
        if system.model.has["mass"] and elements.exact and not elements.lumped:
            self.inertia = Gauge.at(system, places, unit_fields(system, inertia=True)).matrix(n)
        rest = np.zeros((system.dofs.basic.stop, system.mesh.count))
        clamped = [Fields.of(elements, *elements.recover(rest, p.span)).at(places).ravel() for p in excitation.patterns]
        self.clamped = np.array(clamped).reshape(-1, elastic.shape[0]).T
        self.has_span_loads = bool(np.nan_to_num(self.clamped).any())
        self.spot = excitation.point_forces.spot(*system.mesh.locate(places)) if excitation.vehicles else None

    def without_vehicles(self, motion: Motion) -> np.ndarray:
        """The values but for what an axle does within the element that it stands on."""
        values = np.concatenate([self.displacements @ motion.u, self.forces @ motion.stressed])
        if self.inertia is not None:
            values += self.inertia @ motion.inertial
        if self.has_span_loads:
            values += self.clamped @ motion.g[0]
        return values.reshape(*self.shape, -1)

    def __call__(self, motion: Motion) -> np.ndarray:
        """Values (quantities, places, steps) from the total motion."""
        values = self.without_vehicles(motion)
        if self.spot is not None:
            forces = self.excitation.point_forces
            step, places, fy = self.excitation.axles(motion.t)
            load = forces.spot(*forces.mesh.locate(places))
            place, axle, inside = forces.all_within(self.spot, self.places.left, load, fy)
            for row, part in zip(values, inside):
                np.add.at(row, (place, step[axle]), part)
        return values

    def summed(self, sums: Sums) -> Callable[[Motion], np.ndarray]:
        """What reads these sums (sums, steps) of the values, without forming the values if no axle is among them."""
        if self.spot is not None:
            return lambda motion: sums.of(self(motion))
        weights = sums.weights
        of_u, of_forces = weights[:, : self.split] @ self.displacements, weights[:, self.split :] @ self.forces
        of_inertia, clamped = None if self.inertia is None else weights @ self.inertia, weights @ self.clamped

        def read(motion: Motion) -> np.ndarray:
            values = of_u @ motion.u + of_forces @ motion.stressed + clamped @ motion.g[0]
            return values if of_inertia is None else values + of_inertia @ motion.inertial

        return read


class Reactions:
    """Reads fx, fy and mz of each support, with its springs and dashpots."""

    def __init__(self, excitation: Excitation) -> None:
        system = excitation.system
        self.gauge = Gauge.of_reactions(system)
        self.dashpots = system.support_dashpots
        self.unknowns = system.dofs.node[:, system.dofs.support_nodes]
        self.acting = np.argwhere((self.gauge.weights.any(axis=0) | (self.dashpots > 0)).T)
        self.names = [f"reactions.{i}.{COMPONENTS[axis]}" for i, axis in self.acting]

    def __call__(self, motion: Motion) -> np.ndarray:
        """Values (names, steps)."""
        values = self.gauge.read(motion.stressed) - self.dashpots[..., None] * motion.v[self.unknowns]
        return values[self.acting[:, 1], self.acting[:, 0]]
