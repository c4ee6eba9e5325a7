"""SplitMix64 for the code constructions, so that a seed gives the same code under any NumPy."""

import numpy as np
from numpy.typing import NDArray

from ldpclat.kernels.compiler import step

State = NDArray[np.uint64]


def seeded_state(seed: int) -> State:
    return np.array([seed], dtype=np.uint64)


@step
def random_below(state: State, bound: int) -> int:
    """A uniform integer in [0, bound), for a bound under 2^31."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    z = state[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    z ^= z >> np.uint64(31)
    return np.int64(z >> np.uint64(32)) * bound >> 32  # type: ignore[return-value]
