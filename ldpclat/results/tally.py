"""Counts that add, and the error rate that they support."""

from dataclasses import dataclass

from scipy import special


@dataclass(frozen=True)
class Tally:
    """Resuming, merging and gathering from workers are all sums of tallies."""

    frames: int = 0
    frame_errors: int = 0
    weight_sum: float = 0.0  # over the frames in error; a weight is 1 under plain sampling
    weight_square_sum: float = 0.0
    seconds: float = 0.0
    imprecise_weight_sum: float = 0.0  # over the errors that rounding may have caused
    heaviest_weight: float = 0.0
    heaviest_depth: float = 0.0  # log ∏ h² of the error with that weight

    def __add__(self, other: "Tally") -> "Tally":
        heavier = other if other.heaviest_weight > self.heaviest_weight else self
        return Tally(
            self.frames + other.frames,
            self.frame_errors + other.frame_errors,
            self.weight_sum + other.weight_sum,
            self.weight_square_sum + other.weight_square_sum,
            self.seconds + other.seconds,
            self.imprecise_weight_sum + other.imprecise_weight_sum,
            heavier.heaviest_weight,
            heavier.heaviest_depth,
        )

    @property
    def fer(self) -> float:
        return min(self.weight_sum / self.frames, 1.0)

    @property
    def effective_errors(self) -> float:
        """How many equally weighted errors the weighted ones are worth."""
        return self.weight_sum**2 / self.weight_square_sum if self.weight_square_sum else 0.0

    def interval(self) -> tuple[float, float]:
        """The 95% interval of Clopper and Pearson, at the effective number of trials.

        That is the number of plain frames with the same variance, so for those it is exact.
        """
        variance = self.weight_square_sum / self.frames - self.fer**2
        is_spread = variance > 0 and self.fer < 1
        trials = self.frames * (self.fer * (1 - self.fer) / variance if is_spread else 1)
        errors, successes = self.fer * trials, (1 - self.fer) * trials
        if 0 < self.fer < 1e-9:
            # The beta distribution is then a gamma, whose quantiles stay accurate.
            low, high = special.gammaincinv([errors, errors + 1], [0.025, 0.975]) / trials
        else:
            low = special.betaincinv(errors, successes + 1, 0.025) if errors > 0 else 0.0
            high = special.betaincinv(errors + 1, successes, 0.975) if successes > 0 else 1.0
        return float(low), float(high)
