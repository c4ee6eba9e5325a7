"""Enumerating the monic integer polynomials whose roots are all real and close together."""

import math
from collections.abc import Iterator

import numpy as np

# Rounding may then add a candidate, which the caller rejects, but will hardly lose one.
_SLACK = 1e-6


def real_rooted_polynomials(degree: int, max_spread: float) -> Iterator[tuple[int, ...]]:
    """Those whose roots have Σ (root − mean)² ≤ `max_spread`, up to x → ±x + k.

    A few with repeated or barely complex roots come along.

    >>> list(real_rooted_polynomials(2, 3.0))
    [(1, 0, -1), (1, -1, 0), (1, -1, -1)]
    """
    for trace in range(degree // 2 + 1):
        # Σ root² = trace² − 2 a_2, and the spread is that less trace²/n.
        without_spread = trace**2 * (degree - 1) / (2 * degree)
        lowest = math.ceil(without_spread - max_spread / 2)
        for second in range(math.ceil(without_spread) - 1, lowest - 1, -1):
            yield from _completions((1, -trace, second), degree)


def _completions(head: tuple[int, ...], degree: int) -> Iterator[tuple[int, ...]]:
    """By Rolle's theorem every derivative has real roots too, which bounds the next coefficient."""
    k = len(head)
    if k > degree:
        yield head
        return
    # The derivative of degree k, over (n − k)!, has the next coefficient as its constant term.
    derivative = [math.comb(degree - j, degree - k) * a for j, a in enumerate(head)] + [0]
    turning_points = np.sort(np.roots(np.polyder(derivative)).real)[::-1]
    heights = np.polyval(derivative, turning_points)
    minima, maxima = heights[0::2], heights[1::2]
    for constant in range(math.ceil(-maxima.min() - _SLACK), math.floor(_SLACK - minima.max()) + 1):
        yield from _completions((*head, constant), degree)
