"""The intervals and the stopping rules."""

import numpy as np
import pytest
from runs import exactly, simulate
from scipy import stats

from ldpclat.channel.bounds import Bounds, log_ring_volume
from ldpclat.channel.fading import Rayleigh
from ldpclat.config import StopConfig
from ldpclat.results.results import Stream
from ldpclat.results.tally import Tally
from ldpclat.simulation.link import _plan
from ldpclat.simulation.stopping import PointRun

BATCH = 1024


def new_point(**stop):
    rules = StopConfig.model_validate({key: str(value) for key, value in stop.items()})
    return PointRun(Stream(1, "coset", 0.0), rules, BATCH, Tally(), Tally())


def tally_of(weights):
    lost = np.asarray(weights, float)
    return Tally(BATCH, lost.size, lost.sum(), (lost**2).sum())


def outage_coverage(snr_db, seeds):
    """How many seeds' intervals hold the exact outage, under the real sampler and stopping rule."""
    bounds = Bounds(Rayleigh(), 3, 100, 2, 0.5, log_ring_volume(148, (3, 0)))
    sampler, _ = _plan(bounds, "coset", snr_db, True, True)
    covered = 0
    for seed in range(seeds):
        rng, point = np.random.default_rng(seed), new_point()
        while not point.is_finished:
            log_powers, weights = sampler.draw(rng, BATCH)
            in_outage = log_powers.sum(axis=1) < bounds.outage_depth(snr_db)
            point.add(point.record.tally.frames, tally_of(weights[in_outage]))
        low, high = point.record.tally.interval(10)
        covered += low < bounds.outage(snr_db) < high
    return covered


# The outage there is 1e-3 and 1e-10.
@pytest.mark.parametrize("snr_db", [13.9, 40.1])
def test_the_intervals_cover_the_truth_for_95_percent_of_400_seeds(snr_db):
    assert 0.92 <= outage_coverage(snr_db, 400) / 400 <= 0.98


@pytest.mark.parametrize(("errors", "frames"), [(0, 50), (1, 50), (50, 50), (37, 10**6)])
def test_plain_sampling_gets_the_exact_binomial_interval(errors, frames):
    exact = stats.binomtest(errors, frames).proportion_ci(method="exact")
    assert Tally(frames, errors, errors, errors).interval(1) == pytest.approx(exact, rel=1e-5)


@pytest.mark.parametrize("stop", [{"precision": 1}, {"precision": 0, "frame_errors": 100}])
def test_a_point_goes_on_while_a_few_weights_carry_the_sum(stop):
    point = new_point(**stop)
    point.add(0, tally_of([1e-9] * 500 + [1.0] * 8))
    assert not point.is_finished
    assert not point.record.tally.is_reliable
    point.add(BATCH, tally_of([1.0] * 25))
    assert point.is_finished


def test_batches_count_in_order_and_not_past_the_stop():
    point = new_point(precision=0, frame_errors=100)
    for batch in (2, 1):
        point.add(batch * BATCH, tally_of([1] * 60))
    assert point.record.tally.frames == 0
    point.add(0, tally_of([1] * 60))
    assert (point.record.tally.frames, point.record.tally.frame_errors) == (2 * BATCH, 120)


@pytest.mark.parametrize("frames", [1, 1023, 2500])
def test_max_frames_is_exact(frames):
    for point in simulate(stop=exactly(frames)).points:
        assert (point.frames, point.stop_reason) == (frames, "max_frames")


def test_precision_stops_as_soon_as_it_is_met():
    for point in simulate(stop={"precision": 0.03}).points:
        assert 0.025 < (point.fer_high - point.fer_low) / 2 / point.fer <= 0.03
        assert point.stop_reason == "precision"


def test_frame_errors_and_max_seconds():
    for point in simulate(stop={"precision": 0, "frame_errors": 2000}).points:
        assert 2000 <= point.frame_errors < 2000 + BATCH
        assert point.stop_reason == "frame_errors"
    results = simulate(stop=exactly(10**15) | {"max_seconds": 0.05})
    assert [point.stop_reason for point in results.points] == ["max_seconds"] * 2
