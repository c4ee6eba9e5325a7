"""Timing that survives a noisy machine, and the row that every benchmark reports."""

import time
from collections.abc import Callable
from typing import NamedTuple


class Row(NamedTuple):
    work: str
    figure: float
    unit: str
    target: float | None = None
    higher_is_better: bool = True
    detail: str = ""

    @property
    def is_met(self) -> bool:
        if self.target is None:
            return True
        return self.figure >= self.target if self.higher_is_better else self.figure <= self.target


def best_times(
    *works: Callable[[], object], rounds: int = 5, clock: Callable[[], float] = time.process_time
) -> list[float]:
    """Each work's least time. They take turns, so that a busy spell slows them all."""
    best = [float("inf")] * len(works)
    for _ in range(rounds):
        for i, work in enumerate(works):
            began = clock()
            work()
            best[i] = min(best[i], clock() - began)
    return best


def require(is_true: bool, claim: str) -> None:
    if not is_true:
        raise SystemExit(f"The answers disagree, so the times mean nothing: expected {claim}.")
