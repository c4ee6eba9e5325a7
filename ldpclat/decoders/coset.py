"""The full-diversity decoder: coset likelihoods, sum-product, then the closest point in each."""

import numpy as np

from ldpclat.decoders.receiver import Frames, Receiver
from ldpclat.kernels.arrays import Integers, Workspace
from ldpclat.kernels.enumeration import survey_cosets
from ldpclat.kernels.reduction import reduce_bases


def decode_coset(receiver: Receiver, frames: Frames, workspace: Workspace) -> Integers:
    received, gains, sigma, _ = frames
    count, _, width = received.shape
    points = workspace.array("points", received.shape, np.int64)
    nearest = workspace.array("nearest residues", (count, width), np.uint16)
    likelihoods = workspace.array("likelihoods", (count, receiver.prime, width), np.float32)
    # The p cosets together are the ring of integers, so one search in it meets them all.
    ring = reduce_bases(2 * receiver.embedding * gains[:, None, :])
    survey_cosets(ring, -gains, received, receiver.residues, sigma, points, nearest, likelihoods)
    words = receiver.sum_product.from_likelihoods(likelihoods, workspace)

    # Where the code agrees with the closest point of all, that is the closest in its coset too.
    overruled = np.flatnonzero((words != nearest)[:, : receiver.length].any(axis=1))
    corrected = workspace.array("corrected", (overruled.size, *received.shape[1:]), np.int64)
    again = Frames(received[overruled], gains[overruled], sigma)
    receiver.closest_in_cosets(again, words[overruled], corrected)
    points[overruled] = corrected
    return points
