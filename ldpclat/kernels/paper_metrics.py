"""Lines 8 to 12 of Algorithm 1 in arXiv:1612.04039."""

import numpy as np

from ldpclat.kernels.arrays import Floats, Integers
from ldpclat.kernels.compiler import kernel
from ldpclat.kernels.lanes import LANES, convert, load, store, where


@kernel
def strongest_block_llrs(
    received: Floats, gains: Floats, embedding: Floats, points: Integers, sigma: float, llrs: Floats
) -> None:
    """Take the ideal part off each symbol, and read the bit from the block where most is left.

    `points` is the ideal part in the integral basis. A positive LLR stands for bit 0.
    """
    frames, n, width = received.shape
    for frame in range(frames):
        for start in range(0, width, LANES):
            largest, llr = convert(-1, np.float64), convert(0, np.float64)
            for block in range(n):
                ideal_part = convert(0, np.float64)
                for i in range(n):
                    coordinate = convert(load(points, (frame, i, start)), np.float64)
                    ideal_part += coordinate * embedding[i, block]
                gain = gains[frame, block]
                rest = load(received, (frame, block, start)) - ideal_part * (2 * gain)
                is_largest = rest * rest > largest
                largest = where(is_largest, rest * rest, largest)
                llr = where(is_largest, rest * (-2 * gain / (sigma * sigma)), llr)
            store(llrs, (frame, start), llr)
