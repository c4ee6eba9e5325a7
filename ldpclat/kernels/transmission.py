"""The sender and the channel, and the count of what came back wrong."""

import numpy as np
from numpy.typing import NDArray

from ldpclat.kernels.arrays import Flags, Floats, Integers, Residues
from ldpclat.kernels.compiler import kernel
from ldpclat.kernels.lanes import LANES, convert, load, stack_zeros, store, to_bits
from ldpclat.kernels.streams import IDEAL_PART, NORMALS_PER_DRAW, fill_normal, philox


@kernel
def transmit(
    key: int,
    frames: Integers,
    codewords: Residues,
    embedding: Floats,
    residues: Integers,
    prime: int,
    gains: Floats,
    sigma: float,
    sent: NDArray[np.int16],
    received: Floats,
) -> None:
    """Add a random ideal part to each codeword, and pass y = h ∘ (2x − 1) + noise.

    `sent[frame, coordinate, symbol]` gets x in the integral basis, `received[frame, block, symbol]`
    gets y. The ideal part has coefficients from −2 to 1 in the ideal's basis, so 16 bits hold x.
    """
    _, degree, width = sent.shape
    noise = np.empty(-(-degree * width // NORMALS_PER_DRAW) * NORMALS_PER_DRAW)
    point = stack_zeros((degree, LANES))
    for row in range(frames.size):
        fill_normal(key, frames[row], noise)
        for first in range(0, width, 4 * LANES):
            words = philox(key, frames[row], IDEAL_PART, first // (4 * LANES))
            for start in range(first, min(first + 4 * LANES, width), LANES):
                bits = words[(start - first) // LANES]
                leading = convert(load(codewords, (row, start)), np.float64)
                leading += (convert(bits & 3, np.float64) - 2) * prime
                for i in range(1, degree):
                    coefficient = convert((bits >> (2 * i)) & 3, np.float64) - 2
                    store(point, i, coefficient)
                    leading -= coefficient * residues[i]
                store(point, 0, leading)
                for block in range(degree):
                    store(sent, (row, block, start), convert(load(point, block), np.int16))
                    x = leading * embedding[0, block]
                    for i in range(1, degree):
                        x += load(point, i) * embedding[i, block]
                    y = (2 * x - 1) * gains[row, block] + load(noise, block * width + start) * sigma
                    store(received, (row, block, start), y)


@kernel
def find_errors(sent: NDArray[np.int16], decoded: Integers, length: int) -> Flags:
    """Whether each frame differs in any coordinate of its first `length` symbols."""
    frames, degree, _ = sent.shape
    wrong = np.empty(frames, np.bool_)
    for row in range(frames):
        differing = np.int64(0)
        for start in range(0, length, LANES):
            in_use = (1 << min(LANES, length - start)) - 1
            for i in range(degree):
                truth = convert(load(sent, (row, i, start)), np.int64)
                same = to_bits(truth == load(decoded, (row, i, start)))
                differing |= in_use & ~np.int64(same)
        wrong[row] = differing != 0
    return wrong
