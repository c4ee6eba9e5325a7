"""Sum-product beside `ldpc`, and the closest point beside fpylll, on the same inputs."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from benchmarks.measuring import Row, best_times, require
from ldpclat import Code, closest_points


def sum_product() -> Iterator[Row]:
    from ldpc import BpDecoder
    from llvmlite.binding import get_host_cpu_features

    code, rng = Code.mackay(1008, 504), np.random.default_rng(1)
    words = code.encode(rng.integers(2, size=(4096, code.dimension)))
    variance = 1 / (2 * code.rate * 10**0.2)
    llrs = 2 * (1 - 2 * words + rng.normal(0, np.sqrt(variance), words.shape)) / variance
    shared = 1024
    signs, doubts = (llrs[:shared] < 0).astype(np.uint8), 1 / (1 + np.exp(abs(llrs[:shared])))
    peer = BpDecoder(
        sparse.csr_matrix(code.H, dtype=np.uint8),
        error_rate=0.1,
        max_iter=50,
        bp_method="product_sum",
        input_vector_type="received_vector",
    )
    theirs = np.empty_like(signs)

    def run_peer() -> None:
        for frame in range(shared):
            peer.update_channel_probs(doubts[frame])
            theirs[frame] = peer.decode(signs[frame])

    def run_ours() -> None:
        for _ in range(4):
            code.decode(llrs)

    ours = code.decode(llrs[:shared])
    our_time, their_time = best_times(run_ours, run_peer, rounds=4)
    our_errors, their_errors = (
        (found != words[:shared]).any(axis=1).sum() for found in (ours, theirs)
    )
    require(our_errors <= their_errors < shared / 20, "no more frame errors than ldpc")
    our_rate, their_rate = 4 * len(llrs) / our_time, shared / their_time
    yield Row(
        "sum-product against ldpc",
        our_rate / their_rate,
        "x",
        100 if get_host_cpu_features().get("avx512f") else 60,
        detail=f"{our_rate:,.0f} and {their_rate:,.0f} frames/s; "
        f"{our_errors} and {their_errors} errors in the same {shared} frames",
    )


def closest_point() -> Iterator[Row]:
    for dimension in (2, 3, 4):
        yield _closest_point(dimension)


def _closest_point(n: int) -> Row:
    from fpylll import GSO, LLL, Enumeration, IntegerMatrix

    rng, scale, shared = np.random.default_rng(n), 2**20, 20_000
    left, right = (np.linalg.qr(rng.standard_normal((n, n)))[0] for _ in range(2))
    integral = np.rint(scale * left * np.linspace(1, 2, n) @ right).astype(np.int64)
    reduced = LLL.reduction(IntegerMatrix.from_matrix(integral.tolist()))
    gram_schmidt = GSO.Mat(reduced)
    gram_schmidt.update_gso()
    radius = sum(gram_schmidt.get_r(i, i) for i in range(n))
    basis, targets = integral.astype(float), rng.uniform(-8, 8, (100_000, n)) * scale
    # The peer's change of coordinates is left out of its time.
    coordinates = [gram_schmidt.from_canonical(tuple(row)) for row in targets[:shared].tolist()]

    def run_peer() -> list[tuple[float, ...]]:
        return [Enumeration(gram_schmidt).enumerate(0, n, radius, 0, t)[0][1] for t in coordinates]

    def run_ours() -> None:
        for _ in range(20):
            closest_points(basis, targets)

    theirs = np.array(run_peer()) @ np.array([list(row) for row in reduced], dtype=float)
    require(np.array_equal(closest_points(basis, targets[:shared]) @ basis, theirs), "equal points")
    our_time, their_time = best_times(run_ours, run_peer)
    ours_ns, theirs_ns = 1e9 * our_time / (20 * len(targets)), 1e9 * their_time / shared
    detail = f"{ours_ns:.1f} and {theirs_ns:,.0f} ns a point"
    return Row(
        f"closest point against fpylll, n = {n}", theirs_ns / ours_ns, "x", 100, True, detail
    )
