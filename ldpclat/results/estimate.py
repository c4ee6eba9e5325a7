"""From a tally to an error rate, an interval that allows for what was not seen, and any doubt."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from ldpclat.channel.bounds import Bounds
from ldpclat.channel.fade_depth import fade_depth
from ldpclat.results.tally import Tally

# With fewer equally weighted errors than this, an estimate is unreliable.
RELIABLE_ERRORS = 30
# So is one that unseen errors or rounding could move by more than this share.
_TOLERATED_SHARE = 0.2
# The mean count that is still likely, at 2.5%, to show as none.
_MISSABLE_COUNT = 3.7
# A frame that fails more often than this has many ways to fail, each with a steeper tail.
_LIKELIEST_TAIL = 1e-3


class Estimate(NamedTuple):
    fer: float
    low: float
    high: float
    doubt: str | None  # why it is unreliable

    @property
    def precision(self) -> float:
        """The interval's half-width over the estimate."""
        return (self.high - self.low) / 2 / self.fer if self.fer else math.inf


def estimate(tally: Tally, bounds: Bounds, largest_weight: float) -> Estimate:
    if not tally.frames:
        return Estimate(0.0, 0.0, 1.0, "few_errors")
    # Each error that was missed could have had the largest weight.
    ceiling = min(tally.fer - largest_weight * math.expm1(math.log(0.025) / tally.frames), 1.0)
    if not tally.weight_sum:
        return Estimate(0.0, 0.0, ceiling, "few_errors")
    fer, (low, high) = tally.fer, tally.interval()
    has_few_errors = tally.effective_errors < RELIABLE_ERRORS
    unseen = _unseen_rate(tally, bounds, _MISSABLE_COUNT if has_few_errors else 1.0)
    imprecise = min(tally.imprecise_weight_sum / tally.weight_sum, 1.0)
    doubts = {
        "rounding": imprecise > _TOLERATED_SHARE,
        "mild_fades": unseen > _TOLERATED_SHARE * fer and tally.frame_errors > 10 * RELIABLE_ERRORS,
        "few_errors": has_few_errors or unseen > _TOLERATED_SHARE * fer,
    }
    high = max(high, min(fer + math.hypot(high - fer, unseen), ceiling))
    doubt = next((name for name, applies in doubts.items() if applies), None)
    return Estimate(fer, low * (1 - imprecise), high, doubt)


def _unseen_rate(tally: Tally, bounds: Bounds, count: float) -> float:
    """The error rate that may hide in fades milder than that of the heaviest error.

    The sampler tilts the gains and not the noise, so under weak fading it misses the errors that
    rare noise causes in common fades. Their chance is taken to start where `count` of them were to
    be expected, and to fall with the gains only as fast as a single Gaussian tail.
    """
    if tally.heaviest_weight >= 1:
        return 0.0
    blocks = bounds.degree
    depths, densities, step = fade_depth(bounds.fading, blocks).table_from(tally.heaviest_depth)
    # The chance of an error, integrated over these depths, that would give `count` errors.
    area = min(count * tally.heaviest_weight / tally.frames / float(densities[0]), 1e3)
    margin = 4.0  # in standard deviations of the noise; a few rounds settle it
    for _ in range(3):
        width = blocks / (margin**2 / 2 + 1)
        margin = -float(special.ndtri(min(area / width, _LIKELIEST_TAIL) / 2))
    amplitudes = np.exp((depths - depths[0] - max(area - width, 0)) / (2 * blocks))
    decay = special.ndtr(-margin * np.maximum(amplitudes, 1)) / special.ndtr(-margin)
    return min(area / width, 1.0) * float(densities @ decay) * step
