"""Sum-product over F_2, with one frame in each lane and no exp, log or tanh in the loop.

A belief is the ratio P(0)/P(1). A check multiplies the values (r − 1)/(r + 1) of its beliefs.
"""

import numpy as np

from ldpclat.kernels.arrays import Floats, Integers, Residues, Singles
from ldpclat.kernels.compiler import kernel, step
from ldpclat.kernels.graph import Graph, is_codeword
from ldpclat.kernels.lane_math import exp, maximum, minimum
from ldpclat.kernels.lanes import LANES, convert, from_bits, load, store, to_bits, where

# The strongest message that float32 can tell from certainty: an LLR of 17.3.
_STRONGEST_MESSAGE = 2.0**25
# Two such messages outvote the channel, however sure of a wrong bit it is.
_STRONGEST_CHANNEL_LLR = 30.0
# A belief past this takes no more support. Weakening the message, not the belief, keeps every
# belief the exact product of its parts, and so inside float32's range on heavy columns.
_SETTLED_BELIEF = 1e22
_STRONGEST_BELIEF = 1e30

# scratch[part, position in the check, lane] holds these parts.
_INCOMING, _DIFFERENCE, _PRODUCT_BEFORE = range(3)


@kernel
def ratios_from_llrs(llrs: Floats, ratios: Singles) -> None:
    """e^LLR into ratios[frame, padded symbol]."""
    for frame in range(llrs.shape[0]):
        for symbol in range(llrs.shape[1]):
            ratios[frame, symbol] = llrs[frame, symbol]
        for start in range(0, ratios.shape[1], LANES):
            llr = minimum(load(ratios, (frame, start)), _STRONGEST_CHANNEL_LLR)
            store(ratios, (frame, start), exp(maximum(llr, -_STRONGEST_CHANNEL_LLR)))


@kernel
def decode_binary(
    graph: Graph,
    ratios: Singles,
    iterations: int,
    layered: bool,
    stop_early: bool,
    words: Residues,
    messages: Singles,
    beliefs: Singles,
    scratch: Singles,
) -> None:
    """Decode `ratios[frame, padded symbol]` into `words`, refilling a lane when its frame ends.

    The work arrays are messages[edge, lane], scratch[3, largest row weight, lane] and
    beliefs[3, symbol, lane], whose first plane is left holding the final beliefs. Flooding keeps
    the next beliefs and the channel's in the other two.
    """
    length = graph.column_starts.size - 1
    signs = np.zeros(length, np.uint16)
    frame_in_lane, age = np.zeros(LANES, np.int64), np.zeros(LANES, np.int64)
    for plane in range(1 if layered else 3):
        for symbol in range(length):
            store(beliefs, (plane, symbol), 1)
    busy, fresh, waiting = 0, 0xFFFF, 0
    while True:
        for lane in range(LANES):
            while not busy >> lane & 1 and waiting < ratios.shape[0]:
                frame = waiting
                waiting += 1
                for start in range(0, ratios.shape[1], LANES):
                    is_one = load(ratios, (frame, start)) <= 1
                    store(words, (frame, start), where(is_one, convert(1, np.uint16), 0))
                if iterations > 0 and not (stop_early and is_codeword(graph, words, frame)):
                    for symbol in range(length):
                        beliefs[0 if layered else 2, symbol, lane] = ratios[frame, symbol]
                    frame_in_lane[lane], age[lane] = frame, 0
                    busy |= 1 << lane
                    fresh |= 1 << lane
        if not busy:
            return
        _iterate(graph, layered, fresh, messages, beliefs, scratch)
        fresh = 0
        for symbol in range(length):
            signs[symbol] = to_bits(load(beliefs, (0, symbol)) <= 1)
        unsatisfied = _unsatisfied_lanes(graph, signs, busy) if stop_early else busy
        busy = _retire(signs, busy, unsatisfied, iterations, age, frame_in_lane, words)


@step
def _iterate(
    graph: Graph, layered: bool, fresh: int, messages: Singles, beliefs: Singles, scratch: Singles
) -> None:
    is_fresh = from_bits(fresh)
    if not layered:
        for symbol in range(beliefs.shape[1]):
            channel = load(beliefs, (2, symbol))
            store(beliefs, (0, symbol), where(is_fresh, channel, load(beliefs, (0, symbol))))
            store(beliefs, (1, symbol), channel)
    one = convert(1, np.float32)
    for check in range(graph.row_starts.size - 1):
        first, end = np.int64(graph.row_starts[check]), np.int64(graph.row_starts[check + 1])
        product = one
        for position in range(end - first):
            edge = np.uint64(first + position)
            belief = load(beliefs, (0, graph.columns[edge]))
            incoming = belief / where(is_fresh, one, load(messages, edge))
            difference = (incoming - 1) / (incoming + 1)
            store(scratch, (_INCOMING, position), incoming)
            store(scratch, (_DIFFERENCE, position), difference)
            store(scratch, (_PRODUCT_BEFORE, position), product)
            product *= difference
        product = one
        for position in range(end - first - 1, -1, -1):
            edge = np.uint64(first + position)
            symbol = graph.columns[edge]
            others = load(scratch, (_PRODUCT_BEFORE, position)) * product
            product *= load(scratch, (_DIFFERENCE, position))
            rest = load(scratch, (_INCOMING, position)) if layered else load(beliefs, (1, symbol))
            message = (1 + others) / (1 - others)
            message = minimum(message, where(rest > _SETTLED_BELIEF, one, _STRONGEST_MESSAGE))
            weakest = where(rest < 1 / _SETTLED_BELIEF, one, 1 / _STRONGEST_MESSAGE)
            message = maximum(message, weakest)
            store(messages, edge, message)
            belief = maximum(minimum(rest * message, _STRONGEST_BELIEF), 1 / _STRONGEST_BELIEF)
            store(beliefs, (0 if layered else 1, symbol), belief)
    if not layered:
        for symbol in range(beliefs.shape[1]):
            store(beliefs, (0, symbol), load(beliefs, (1, symbol)))


@step
def _unsatisfied_lanes(graph: Graph, signs: Residues, busy: int) -> int:
    unsatisfied = 0
    for check in range(graph.row_starts.size - 1):
        parity = 0
        for edge in range(graph.row_starts[check], graph.row_starts[check + 1]):
            parity ^= signs[graph.columns[edge]]
        unsatisfied |= parity & busy
        if unsatisfied == busy:
            break
    return unsatisfied


@step
def _retire(
    signs: Residues,
    busy: int,
    unsatisfied: int,
    iterations: int,
    age: Integers,
    frame_in_lane: Integers,
    words: Residues,
) -> int:
    """Write out the frames that have ended, and return the lanes that are still busy."""
    for lane in range(LANES):
        age[lane] += 1
        if busy >> lane & 1 and (age[lane] == iterations or not unsatisfied >> lane & 1):
            busy ^= 1 << lane
            frame = frame_in_lane[lane]
            for symbol in range(signs.size):
                words[frame, symbol] = signs[symbol] >> lane & 1
    return busy
