"""The results of a simulation, as users see them."""

import copy
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, NamedTuple

from ldpclat.results.experiment import Experiment
from ldpclat.results.tally import Tally

# The slope is taken over at least this many decibels where the curve is long enough.
_SLOPE_SPAN_DB = 10.0


class Stream(NamedTuple):
    """One sequence of frames. A tally of it always covers its first frames."""

    seed: int
    decoder: str
    snr_db: float


class Record(NamedTuple):
    tally: Tally
    stop_reason: str


@dataclass(frozen=True)
class Point:
    """One decoder at one SNR."""

    decoder: str
    snr_db: float
    vnr_db: float
    fer: float
    fer_low: float
    fer_high: float
    frames: int
    frame_errors: int
    effective_errors: float
    reliable: bool
    doubt: str | None  # why it is not reliable
    outage: float
    gap_db: float | None
    stop_reason: str

    @property
    def is_upper_bound(self) -> bool:
        """Whether only `fer_high` means anything: `fer` is 0, or far below it."""
        return _is_only_a_bound(self.fer, self.fer_high)


def _is_only_a_bound(fer: float, high: float) -> bool:
    return high > 100 * fer


@dataclass(frozen=True)
class Curve:
    """A decoder's slope at the high end, in decades per 10 dB, beside that of the outage limit."""

    decoder: str
    diversity: float
    diversity_margin: float  # half the width of its 95% interval
    outage_diversity: float
    from_snr_db: float
    to_snr_db: float


class Results:
    """Made by `simulate`, `load` and `merge`. A point that has no frames yet is absent."""

    def __init__(self, experiment: Experiment, records: Mapping[Stream, Record]) -> None:
        self._experiment = experiment
        self._records = {
            stream: record for stream, record in records.items() if record.tally.frames
        }

    @property
    def config(self) -> dict[str, Any]:
        """The config of the latest run, or of a merge's first file, with its defaults filled in."""
        return copy.deepcopy(self._experiment.config)

    @property
    def seeds(self) -> tuple[int, ...]:
        return tuple(sorted({stream.seed for stream in self._records}))

    @cached_property
    def points(self) -> tuple[Point, ...]:
        """By decoder, then by rising SNR."""
        grouped: dict[str, dict[float, list[Record]]] = {}
        for stream, record in self._records.items():
            grouped.setdefault(stream.decoder, {}).setdefault(stream.snr_db, []).append(record)
        return tuple(
            self._point(decoder, snr_db, by_snr[snr_db])
            for decoder, by_snr in grouped.items()
            for snr_db in sorted(by_snr)
        )

    @cached_property
    def curves(self) -> tuple[Curve, ...]:
        """One for each decoder that has two reliable points on a fading channel."""
        usable: dict[str, list[Point]] = {}
        for point in self.points:
            if point.reliable and point.outage > 0 and self._experiment.bounds.fading.fades:
                usable.setdefault(point.decoder, []).append(point)
        return tuple(_curve(points) for points in usable.values() if len(points) > 1)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "config": self.config,
            "seeds": list(self.seeds),
            "points": [asdict(point) for point in self.points],
            "curves": [asdict(curve) for curve in self.curves],
        }

    def __repr__(self) -> str:
        return f"<Results with {len(self.points)} points: {self._experiment.title}>"

    def _point(self, decoder: str, snr_db: float, records: list[Record]) -> Point:
        bounds = self._experiment.bounds
        tally = sum((record.tally for record in records), Tally())
        fer, low, high, doubt = self._experiment.estimate(tally)
        return Point(
            decoder=decoder,
            snr_db=snr_db,
            vnr_db=round(bounds.vnr_db(snr_db), 8) + 0.0,
            fer=fer,
            fer_low=low,
            fer_high=high,
            frames=tally.frames,
            frame_errors=tally.frame_errors,
            effective_errors=tally.effective_errors,
            reliable=doubt is None,
            doubt=doubt,
            outage=bounds.outage(snr_db),
            gap_db=bounds.gap_db(snr_db, 0 if _is_only_a_bound(fer, high) else fer),
            stop_reason=records[0].stop_reason if len(records) == 1 else "merged",
        )


def _curve(points: list[Point]) -> Curve:
    last = points[-1]
    far_enough = [point for point in points if point.snr_db <= last.snr_db - _SLOPE_SPAN_DB + 1e-6]
    first = far_enough[-1] if far_enough else points[0]
    decades = (last.snr_db - first.snr_db) / 10
    margins = (math.log10(point.fer_high / point.fer_low) / 2 for point in (first, last))
    return Curve(
        decoder=last.decoder,
        diversity=math.log10(first.fer / last.fer) / decades,
        diversity_margin=math.hypot(*margins) / decades,
        outage_diversity=math.log10(first.outage / last.outage) / decades,
        from_snr_db=first.snr_db,
        to_snr_db=last.snr_db,
    )
