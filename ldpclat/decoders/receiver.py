"""What every decoder is given, and the search in the ideal's lattice that they share."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ldpclat.channel.bounds import hopeless_distance
from ldpclat.codes.sum_product import SumProduct
from ldpclat.kernels.arrays import Flags, Floats, Integers, Residues
from ldpclat.kernels.enumeration import closest_per_frame
from ldpclat.kernels.reduction import reduce_bases


class Frames(NamedTuple):
    received: Floats  # [frame, block, padded symbol]
    gains: Floats  # [frame, block]
    sigma: float
    codewords: Residues | None = None  # [frame, padded symbol], for the genie alone


@dataclass(frozen=True)
class Receiver:
    """A lattice as plain arrays, so that decoding never needs PARI."""

    embedding: Floats  # M, whose first row embeds 1
    ideal_basis: Integers  # D
    residues: Integers  # of the integral basis, modulo the ideal
    is_totally_real: bool
    sum_product: SumProduct

    @property
    def prime(self) -> int:
        return self.sum_product.graph.prime

    @property
    def degree(self) -> int:
        return len(self.embedding)

    @property
    def length(self) -> int:
        return self.sum_product.length

    def faded_ideal(self, gains: Floats) -> Floats:
        """The basis of h ∘ 2σ(P) in each frame."""
        return 2 * (self.ideal_basis @ self.embedding) * gains[:, None, :]

    def has_a_chance(self, gains: Floats, sigma: float, candidates: Flags) -> Flags:
        """The candidates, less the frames in which a fade has collapsed one direction.

        In a totally real field no vector gets short unless the volume does, so nothing is dropped.
        """
        if self.is_totally_real:
            return candidates
        shortest = np.sqrt(reduce_bases(self.faded_ideal(gains[candidates])).squares[:, 0])
        remaining = candidates.copy()
        remaining[candidates] = shortest > hopeless_distance(sigma, self.length)
        return remaining

    def closest_in_ideal(
        self,
        targets: Floats,
        gains: Floats,
        origins: Floats,
        points: Integers,
        metric: Floats | None = None,
    ) -> None:
        """Fill `points` with the x in P that minimise |(target − origin − h ∘ 2x) · metric|."""
        bases = self.faded_ideal(gains)
        reduced = reduce_bases(bases if metric is None else bases @ metric)
        reduced = reduced._replace(change=reduced.change @ self.ideal_basis)
        if metric is not None:
            reduced = reduced._replace(duals=reduced.duals @ metric.transpose(0, 2, 1))
        closest_per_frame(reduced, origins, targets, points)

    def closest_in_cosets(self, frames: Frames, words: Residues, points: Integers) -> None:
        """Fill `points` with the closest point, for each symbol, that has the word's residue."""
        faded_one = 2 * frames.gains * self.embedding[0]
        targets = frames.received - faded_one[:, :, None] * words[:, None, :]
        self.closest_in_ideal(targets, frames.gains, -frames.gains, points)
        points[:, 0] += words
