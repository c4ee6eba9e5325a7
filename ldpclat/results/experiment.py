"""What was simulated: everything that a curve depends on, as plain data."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ldpclat.channel.bounds import Bounds, log_ring_volume
from ldpclat.channel.fading import make_fading
from ldpclat.codes.tanner import Sparse
from ldpclat.kernels.arrays import Floats
from ldpclat.results.estimate import Estimate, estimate
from ldpclat.results.tally import Tally


@dataclass(frozen=True, eq=False)
class Experiment:
    config: dict[str, Any]  # with the defaults filled in
    polynomial: str
    field_name: str
    discriminant: int
    signature: tuple[int, int]
    prime: int
    embedding: Floats  # M
    ideal_embedding: Floats  # DM
    H: Sparse
    rank: int
    largest_weight: float  # that the sampler can give a frame
    # Together these fix which random numbers a frame of a given seed gets.
    stream_version: int
    batch_frames: int

    @cached_property
    def bounds(self) -> Bounds:
        length = self.H.shape[1]
        return Bounds(
            make_fading(**self.config["channel"]),
            len(self.embedding),
            length,
            self.prime,
            (length - self.rank) / length,
            log_ring_volume(self.discriminant, self.signature),
        )

    @property
    def traits(self) -> dict[str, str]:
        """Each thing that sets one experiment apart from another, in words fit for a legend."""
        length = self.H.shape[1]
        return {
            "field": self.field_name,
            "prime": f"p = {self.prime}",
            "ideal": f"ideal {self.config['field']['ideal']}",
            "code": f"[{length}, {length - self.rank}]",
            "channel": self.bounds.fading.label,
            "iterations": f"{self.config['iterations']} iterations",
            "schedule": self.config["schedule"],
            "sampling": f"{self.config['sampling']} sampling",
        }

    @property
    def title(self) -> str:
        traits = self.traits
        return f"{traits['field']}, {traits['prime']}, {traits['code']} code, {traits['channel']}"

    def estimate(self, tally: Tally) -> Estimate:
        return estimate(tally, self.bounds, self.largest_weight)

    def differences(self, other: "Experiment") -> list[str]:
        """What keeps two experiments' frames from being counted together."""
        mine, theirs = self.traits, other.traits
        found = [
            f"{key} ({mine[key]} against {theirs[key]})" for key in mine if mine[key] != theirs[key]
        ]
        if mine["code"] == theirs["code"] and (
            self.H.shape != other.H.shape or (self.H != other.H).nnz
        ):
            found.append("code (the same size, but another matrix H)")
        if mine["channel"] == theirs["channel"] and self.bounds.fading != other.bounds.fading:
            found.append(f"channel ({self.bounds.fading} against {other.bounds.fading})")
        return found
