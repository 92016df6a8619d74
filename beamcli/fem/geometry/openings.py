"""Which one-way parts of a structure have let go."""

from typing import NamedTuple

import numpy as np


class Openings(NamedTuple):
    lifted: np.ndarray  # for each support
    slack: np.ndarray  # for each member
    free_soil: np.ndarray = np.zeros(0, complex)  # sorted keys: the start and the end of each stretch without contact
    soil_left: float = 0.0  # the share of its stiffness that the soil keeps there

    def any(self) -> bool:
        return bool(self.lifted.any() or self.slack.any() or len(self.free_soil))

    def touches(self, keys: np.ndarray) -> np.ndarray:
        """Whether the soil at these places, if there is any, has contact."""
        return self.free_soil.searchsorted(keys) % 2 == 0
