"""Elementary functions on vectors. The float32 ones are good to a few units in the last place."""

import math
from typing import Any

import numpy as np

from ldpclat.kernels.compiler import step
from ldpclat.kernels.lanes import Lanes, convert, floor, reinterpret, rint, where

_LOG_2 = math.log(2.0)
# log 2 in two parts, so that a small integer times the first is exact in float32.
_LOG_2_HIGH = 0.693359375
_LOG_2_LOW = _LOG_2 - _LOG_2_HIGH
_BITS_OF_SQRT_HALF = 0x3F3504F3


@step
def minimum(value: Lanes, bound: Any) -> Lanes:
    """The smaller in each lane; the bound where the value is NaN."""
    return where(value < bound, value, bound)


@step
def maximum(value: Lanes, bound: Any) -> Lanes:
    """The larger in each lane; the bound where the value is NaN."""
    return where(value > bound, value, bound)


@step
def modulo(value: Lanes, prime: int) -> Lanes:
    """The residue in [0, p) of integers held as float64, exact below 2^43."""
    return value - floor((value + 0.5) * (1.0 / prime)) * prime


@step
def exp(x: Lanes) -> Lanes:
    """e^x in float32, for |x| < 87."""
    power = rint(x * (1.0 / _LOG_2))
    r = x - power * _LOG_2_HIGH - power * _LOG_2_LOW
    series = 1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120 + r * (1 / 720))))))
    return series * reinterpret((convert(power, np.int32) + 127) << 23, np.float32)


@step
def log(x: Lanes) -> Lanes:
    """The natural logarithm in float32, for normal positive x."""
    # Split x into 2^power times a mantissa in [sqrt(1/2), sqrt(2)).
    bits = reinterpret(x, np.int32) + (0x3F800000 - _BITS_OF_SQRT_HALF)
    power = convert((bits >> 23) - 127, np.float32)
    mantissa = reinterpret((bits & 0x7FFFFF) + _BITS_OF_SQRT_HALF, np.float32)
    s = (mantissa - 1) / (mantissa + 1)
    t = s * s
    return power * _LOG_2 + s * (2 + t * (2 / 3 + t * (2 / 5 + t * (2 / 7 + t * (2 / 9)))))


@step
def cos_sin_of_twice(x: Lanes) -> tuple[Lanes, Lanes]:
    """cos 2x and sin 2x in float32, for |x| ≤ π/4."""
    t = x * x
    sine = x * (1 - t * (1 / 6 - t * (1 / 120 - t * (1 / 5040 - t * (1 / 362880)))))
    cosine = 1 - t * (1 / 2 - t * (1 / 24 - t * (1 / 720 - t * (1 / 40320))))
    return (cosine - sine) * (cosine + sine), 2 * sine * cosine
