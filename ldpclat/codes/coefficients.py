"""The nonzero entries of a parity-check matrix over F_p, chosen to avoid light codewords.

First each row gets the coefficients whose own solutions are longest as vectors of integers. Then
they are permuted and negated so that short cycles carry no codeword.
"""

import math

import numpy as np

from ldpclat.codes.tanner import Sparse, tanner_graph
from ldpclat.kernels.arrays import Floats, Integers
from ldpclat.kernels.coefficients import cancel_cycles
from ldpclat.kernels.splitmix import State

# The walk along cycles may take about this many steps in a sweep of the whole matrix.
_WALK_BUDGET = 2 * 10**7
_LONGEST_CYCLE = 16


def choose_coefficients(pattern: Sparse, prime: int, state: State) -> Integers:
    """A coefficient for each nonzero entry of a CSR matrix of zeros and ones."""
    powers = _powers_of_generator(prime)
    logarithm_of = np.argsort(powers)
    row_weights = np.diff(pattern.indptr)
    best_rows = {weight: _best_row(int(weight), prime) for weight in np.unique(row_weights)}
    coefficients = np.concatenate([best_rows[weight] for weight in row_weights])
    logarithms = logarithm_of[coefficients - 1]

    graph = tanner_graph(pattern, prime)
    pairs = graph.column_starts[:-1][np.diff(graph.column_starts) == 2]
    partners = np.full(coefficients.size, -1)
    first, second = graph.column_edges[pairs], graph.column_edges[pairs + 1]
    partners[first], partners[second] = second, first
    branching = max(2 * pairs.size / row_weights.size - 1, 1.5)
    longest = 1 + int(math.log(_WALK_BUDGET / max(2 * pairs.size, 1), branching))
    cancel_cycles(graph, partners, min(max(longest, 2), _LONGEST_CYCLE), state, logarithms)
    return powers[logarithms]


def _powers_of_generator(prime: int) -> Integers:
    """1, g, g², ... for the least generator g of the nonzero residues."""
    cycles = ([pow(base, i, prime) for i in range(prime - 1)] for base in range(2, prime))
    return np.array(next(cycle for cycle in cycles if len(set(cycle)) == prime - 1))


def _best_row(weight: int, prime: int) -> Integers:
    """Greedy coefficients a for the least sum of exp(−|x|²/s) over integer x with a·x = 0 mod p."""
    residues = np.arange(prime)
    # The scale s is such that the shortest few solutions make up most of the sum.
    scale = prime ** (2 / max(weight, 1)) / 4
    mass = np.exp(-(np.minimum(residues, prime - residues) ** 2) / scale)
    candidates = np.arange(1, prime // 2 + 1)
    spectra: Floats = np.fft.fft(mass / mass.sum()).real[np.outer(candidates, residues) % prime]
    row = np.zeros(weight, np.int64)
    for sweep in range(3 if weight < prime else 1):
        for position in range(weight):
            others = np.delete(row, position) if sweep else row[:position]
            sums = spectra @ spectra[others].prod(axis=0)
            # Rounding settles ties the same way on every machine.
            row[position] = np.argmin(np.round(sums / sums.max(), 9))
    return candidates[row]
