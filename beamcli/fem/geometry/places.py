"""Places on members. As a key, a place is the complex number member + i·x, which NumPy sorts in that order."""

from typing import NamedTuple

import numpy as np

from beamcli.case.keys.kinds import SAME_PLACE

NEARLY_THERE = 1e-9
"""An even division this close to a joint, as a share of the length, gives way to it."""


class Places(NamedTuple):
    member: np.ndarray
    x: np.ndarray
    left: np.ndarray  # at a jump, read the left side

    @classmethod
    def of(cls, keys: np.ndarray, left: bool = False) -> "Places":
        return cls(keys.real.astype(int), keys.imag.copy(), np.full(len(keys), left))

    @property
    def keys(self) -> np.ndarray:
        return self.member + 1j * self.x

    def take(self, index: np.ndarray | slice) -> "Places":
        return Places(self.member[index], self.x[index], self.left[index])

    def join(self, other: "Places") -> "Places":
        return Places(*(np.concatenate(pair) for pair in zip(self, other)))


def distinct(keys: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """The keys in order, without those that differ from the one before only by rounding."""
    keys = np.sort(keys)
    keep = np.ones(len(keys), bool)
    keep[1:] = np.abs(keys[1:] - keys[:-1]) > np.minimum(SAME_PLACE * lengths[keys.real[1:].astype(int)], 0.5)
    return keys[keep]


def near(keys: np.ndarray, others: np.ndarray, lengths: np.ndarray, reach: float = SAME_PLACE) -> np.ndarray:
    """Which of the `others` lie within `reach` of a member's length from one of the sorted `keys`."""
    slack = 1j * reach * lengths[others.real.astype(int)]
    return keys.searchsorted(others - slack) != keys.searchsorted(others + slack, "right")


def merge(keys: np.ndarray, extra: np.ndarray, lengths: np.ndarray, reach: float = SAME_PLACE) -> np.ndarray:
    """The sorted `keys` with those of the `extra` ones that are not already among them."""
    extra = extra[~near(keys, extra, lengths, reach)]
    return np.sort(np.concatenate([keys, extra]), kind="stable") if len(extra) else keys


def subdivide(member: np.ndarray, start: np.ndarray, end: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The keys of the interior points that cut each stretch into its count of equal parts."""
    owner = np.repeat(np.arange(len(counts)), counts - 1)
    step = np.arange(1, len(owner) + 1) - (np.cumsum(counts - 1) - counts + 1)[owner]
    return member[owner] + 1j * (start[owner] + (end - start)[owner] * step / counts[owner])
