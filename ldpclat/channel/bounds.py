"""The Poltyrev outage limit and the sphere lower bounds of one lattice on one channel."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from ldpclat.channel.fade_depth import fade_depth
from ldpclat.channel.fading import Fading, Floats

# A frame whose chance of success is provably below this counts as an error undecoded.
HOPELESS = 1e-9

_NEPERS_PER_DB = math.log(10) / 10


def sigma_at(snr_db: float) -> float:
    return float(10 ** (-snr_db / 20))


def log_ring_volume(discriminant: int, signature: tuple[int, int]) -> float:
    """log(2^(−r2) sqrt|d_K|), the volume of the embedded ring of integers."""
    return math.log(abs(discriminant)) / 2 - signature[1] * math.log(2)


@dataclass(frozen=True)
class SpherePacking:
    """Decoding fails unless the noise stays inside each of `count` balls of `dimension`.

    No decision region of a ball's volume holds the noise more often, so this bounds every decoder.
    """

    dimension: int
    count: int
    blocks: int
    log_volume_to_noise: float  # log(volume^(2/dimension) / σ²) at unit gains

    def failure(self, depth: Floats) -> Floats:
        """The chance of failure at fade depths T = log ∏ h²."""
        reach = np.exp(self._log_reach + depth / self.blocks)
        escape = special.gammaincc(self.dimension / 2, reach)
        with np.errstate(divide="ignore"):
            return -np.expm1(self.count * np.log1p(-escape))  # type: ignore[no-any-return]

    def depth_at_success(self, chance: float) -> float:
        return self._depth(special.gammaincinv(self.dimension / 2, chance ** (1 / self.count)))

    @property
    def transition(self) -> tuple[float, float]:
        """The depths between which `failure` goes from 1 to 0."""
        safe = self._depth(special.gammainccinv(self.dimension / 2, 1e-290))
        return self.depth_at_success(1e-13), safe

    @property
    def _log_reach(self) -> float:
        """log(R² / 2σ²) at unit gains."""
        ball = 2 * math.lgamma(self.dimension / 2 + 1) / self.dimension
        return ball + self.log_volume_to_noise - math.log(2 * math.pi)

    def _depth(self, reach: float) -> float:
        return self.blocks * (math.log(reach) - self._log_reach)


@dataclass(frozen=True)
class Bounds:
    fading: Fading
    degree: int
    length: int
    prime: int
    rate: float
    log_ring_volume: float

    def vnr_db(self, snr_db: float) -> float:
        log_volume_to_noise = self._log_volume_to_noise(1 - self.rate, snr_db)
        return (log_volume_to_noise - math.log(2 * math.pi * math.e)) / _NEPERS_PER_DB

    def snr_db(self, vnr_db: float) -> float:
        # Rounded, so that machines which differ in the last bit agree on a point's random stream.
        return round(vnr_db - self.vnr_db(0), 9)

    def outage_depth(self, snr_db: float) -> float:
        """A frame is in outage when log ∏ h² lies below this."""
        return -self.degree * self.vnr_db(snr_db) * _NEPERS_PER_DB

    def outage(self, snr_db: float) -> float:
        if not self.fading.fades:
            return float(round(self.vnr_db(snr_db), 8) < 0)
        return fade_depth(self.fading, self.degree).cdf(self.outage_depth(snr_db))

    def gap_db(self, snr_db: float, error_rate: float) -> float | None:
        """How much less SNR the limit needs for this error rate; None where it never has it."""
        if not self.fading.fades:
            return round(self.vnr_db(snr_db), 8)
        if not 0 < error_rate < 1:
            return None
        depth = float(fade_depth(self.fading, self.degree).quantile(math.log(error_rate)))
        return self.vnr_db(snr_db) + depth / self.degree / _NEPERS_PER_DB

    def frame_packing(self, snr_db: float) -> SpherePacking:
        """One ball in the whole lattice's dimension nN."""
        ratio = self._log_volume_to_noise(1 - self.rate, snr_db)
        return SpherePacking(self.degree * self.length, 1, self.degree, ratio)

    def symbol_packing(self, snr_db: float) -> SpherePacking:
        """A ball for each symbol in the ideal's lattice. It also binds a decoder told the word."""
        ratio = self._log_volume_to_noise(1, snr_db)
        return SpherePacking(self.degree, self.length, self.degree, ratio)

    def sphere_bound(self, snr_db: float) -> float:
        return self._average(self.frame_packing(snr_db))

    def symbol_sphere_bound(self, snr_db: float) -> float:
        return self._average(self.symbol_packing(snr_db))

    def _average(self, packing: SpherePacking) -> float:
        if not self.fading.fades:
            return float(packing.failure(np.zeros(1))[0])
        return fade_depth(self.fading, self.degree).mean_of(packing.failure, *packing.transition)

    def _log_volume_to_noise(self, redundancy: float, snr_db: float) -> float:
        per_symbol = self.log_ring_volume + redundancy * math.log(self.prime)
        return 2 * (math.log(2) + per_symbol / self.degree) + snr_db * _NEPERS_PER_DB


def hopeless_distance(sigma: float, length: int) -> float:
    """With two points of the ideal's lattice this close, N symbols are all right too rarely."""
    return float(2 * math.sqrt(2) * sigma * special.erfinv(HOPELESS ** (1 / length)))
