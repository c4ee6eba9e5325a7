"""Counts that add, and the error rate that they support."""

from dataclasses import dataclass
from functools import cached_property

from scipy import special

# With fewer equally weighted errors than this, an estimate is marked unreliable.
RELIABLE_ERRORS = 30


@dataclass(frozen=True)
class Tally:
    """Resuming, merging and gathering from workers are all sums of tallies."""

    frames: int = 0
    frame_errors: int = 0
    weight_sum: float = 0.0  # over the frames in error; a weight is 1 under plain sampling
    weight_square_sum: float = 0.0
    seconds: float = 0.0

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.frames + other.frames,
            self.frame_errors + other.frame_errors,
            self.weight_sum + other.weight_sum,
            self.weight_square_sum + other.weight_square_sum,
            self.seconds + other.seconds,
        )

    @property
    def fer(self) -> float:
        return min(self.weight_sum / self.frames, 1.0)

    @property
    def effective_errors(self) -> float:
        """How many equally weighted errors the weighted ones are worth."""
        return self.weight_sum**2 / self.weight_square_sum if self.weight_square_sum else 0.0

    @property
    def is_reliable(self) -> bool:
        return self.effective_errors >= RELIABLE_ERRORS

    @cached_property
    def _trials(self) -> float:
        """The number of plain frames that would give the same variance."""
        variance = self.weight_square_sum / self.frames - self.fer**2
        if variance <= 0 or self.fer >= 1:
            return float(self.frames)
        return self.frames * self.fer * (1 - self.fer) / variance

    def interval(self, largest_weight: float) -> tuple[float, float]:
        """The 95% interval of Clopper and Pearson, at the effective number of trials.

        For plain sampling it is their exact interval. With no error it is an upper bound, which
        allows that each error missed could have had the largest weight.
        """
        if not self.weight_square_sum:
            unseen = -special.expm1(special.xlogy(1 / self.frames, 0.025))
            return 0.0, min(self.fer + largest_weight * float(unseen), 1.0)
        errors, successes = self.fer * self._trials, (1 - self.fer) * self._trials
        if self.fer < 1e-9:
            # The beta distribution is then a gamma, whose quantiles stay accurate.
            low, high = special.gammaincinv([errors, errors + 1], [0.025, 0.975]) / self._trials
        else:
            low = special.betaincinv(errors, successes + 1, 0.025)
            high = special.betaincinv(errors + 1, successes, 0.975) if successes > 0 else 1.0
        return float(low), float(high)

    @property
    def precision(self) -> float:
        """The interval's half-width over the estimate, once there is an error to go by."""
        low, high = self.interval(1.0)
        return (high - low) / 2 / self.fer
