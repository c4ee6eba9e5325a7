"""Whole frames: against the cost of their noise, on two threads, and on a cluster."""

import logging
import multiprocessing
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.measuring import Row, best_times, require
from ldpclat import simulate


def triple(frames: int) -> dict[str, Any]:
    return {
        "field": "x^3 - x^2 - 3x + 1",
        "code": {"length": 100, "checks": 50},
        "snr_db": 20,
        "sampling": "plain",
        "stop": {"precision": 0, "max_frames": frames},
    }


def frame() -> Iterator[Row]:
    frames, rng, noise = 400_000, np.random.default_rng(1), np.empty((1000, 300))

    def draw() -> None:
        for _ in range(frames // len(noise)):
            rng.standard_normal(out=noise)

    ours, numpys = best_times(lambda: simulate(triple(frames), workers=1), draw)
    detail = f"{1e6 * ours / frames:.2f} and {1e6 * numpys / frames:.2f} µs a frame"
    yield Row("a frame against NumPy's noise", ours / numpys, "x", 2, False, detail)


def _one_worker(frames: int) -> None:
    simulate(triple(frames), workers=1)


def threads() -> Iterator[Row]:
    frames, found = 800_000, set()

    def run(workers: int) -> None:
        found.add(simulate(triple(frames), workers=workers).points)

    # Two processes share nothing, so they show what this machine's second core can give at best.
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        works = lambda: run(1), lambda: run(2), lambda: pool.map(_one_worker, [frames // 2] * 2)
        rounds = [best_times(*works, rounds=1, clock=time.perf_counter) for _ in range(12)][1:]
        pool.close()
        pool.join()
    require(len(found) == 1, "the same points from one worker and two")
    one, two, apart = np.transpose(rounds)
    detail = f"the median of {len(rounds)} rounds; two processes: {np.median(one / apart):.2f} x"
    yield Row("two workers against one", np.median(one / two), "x", 1.8, detail=detail)


def cluster() -> Iterator[Row]:
    from distributed import Client, LocalCluster

    from ldpclat.simulation.cluster import Cluster

    frames, found = 10_000_000, set()

    def run(**where: Any) -> None:
        found.add(simulate(triple(frames), **where).points)

    # The threads run with no cluster open, whose scheduler would compete for their GIL.
    def time_threads() -> float:
        return best_times(lambda: run(workers=2), rounds=1, clock=time.perf_counter)[0]

    before = time_threads()
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address="127.0.0.1:0",
        silence_logs=logging.ERROR,
    ) as local:
        address = local.scheduler_address
        simulate(triple(200_000), scheduler=address)
        (spread,) = best_times(lambda: run(scheduler=address), rounds=2, clock=time.perf_counter)
        # The scheduler and the client share this process, so its CPU time covers both.
        tasks = 400
        with Client(address) as client:
            (cost,) = best_times(
                lambda: [client.submit(abs, -1, pure=False).result() for _ in range(tasks)],
                rounds=2,
            )
    here = min(before, time_threads())
    require(len(found) == 1, "the same points from threads and from the cluster")
    detail = f"{frames / spread:,.0f} and {frames / here:,.0f} frames/s"
    yield Row("a cluster of two against two threads", here / spread, "x", 0.8, detail=detail)
    workers = Cluster.task_seconds / (cost / tasks)
    detail = f"with tasks of {Cluster.task_seconds:g} s, enough for about {workers:.0f} workers"
    yield Row("scheduler and client, per task", 1e3 * cost / tasks, "ms", detail=detail)
