"""Polynomials and field elements as plain text."""

import math
from collections.abc import Sequence

from ldpclat.fields.pari import Gen


def format_polynomial(coefficients: Sequence[int]) -> str:
    """The polynomial in x with these coefficients, highest first.

    >>> format_polynomial([1, -1, -3, 1])
    'x^3 - x^2 - 3x + 1'
    """
    text = ""
    for position, coefficient in enumerate(coefficients):
        if coefficient == 0:
            continue
        exponent = len(coefficients) - 1 - position
        power = {0: "", 1: "x"}.get(exponent, f"x^{exponent}")
        size = "" if abs(coefficient) == 1 and power else str(abs(coefficient))
        signs = (" + ", " - ") if text else ("", "-")
        text += f"{signs[coefficient < 0]}{size}{power}"
    return text or "0"


def format_element(element: Gen) -> str:
    """A rational polynomial in the root x, over one denominator: "(x^2 + x)/2"."""
    fractions = list(element.lift().Vec())
    denominator = math.lcm(*(int(fraction.denominator()) for fraction in fractions))
    numerator = format_polynomial([int(fraction * denominator) for fraction in fractions])
    if denominator == 1:
        return numerator
    return f"({numerator})/{denominator}" if " " in numerator else f"{numerator}/{denominator}"
