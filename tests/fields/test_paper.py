"""The number fields of arXiv:1612.04039. Comments say where a printed value is corrected."""

import math

import numpy as np
import pytest

from ldpclat.fields import NumberField, search_fields


def splitting(field, prime=2):
    return sorted((ideal.e, ideal.f) for ideal in field.primes_above(prime))


def is_usable(field):
    return any(ideal.f == 1 for ideal in field.primes_above(2))


def generators(field):
    return {str(ideal) for ideal in field.primes_above(2)}


@pytest.mark.parametrize("p", [2, 3, 5, 7, 11, 13])
def test_p_is_totally_ramified_in_its_cyclotomic_field(p):
    field = NumberField([1] * p)
    assert (field.degree, field.index, abs(field.discriminant)) == (p - 1, 1, p ** (p - 2))
    assert splitting(field, p) == [(p - 1, 1)]
    if p > 2:
        assert field.ideal(p).generators == (str(p), f"x + {p - 1}")  # x ≡ 1


def test_dedekind_s_field_is_not_monogenic():
    assert NumberField("t^3 - t^2 - 2t - 8").monogenicity.monogenic is False


def test_the_cube_root_of_2_is_monogenic_but_not_galois():
    field = NumberField("x^3 - 2")
    assert (field.index, field.galois_group) == (1, "S3")


@pytest.mark.parametrize("m", [m for m in range(2, 48) if all(m % (q * q) for q in (2, 3, 5))])
def test_quadratic_fields(m):
    if m % 4 == 1:
        field = NumberField([1, -1, -(m - 1) // 4])
        assert (field.discriminant, field.index) == (m, 1)
        assert generators(field) == ({"(2, x)", "(2, x + 1)"} if m % 8 == 1 else {"(2)"})
    else:
        field = NumberField(f"sqrt({m})")
        assert (field.discriminant, field.index, splitting(field)) == (4 * m, 1, [(2, 1)])
        assert generators(field) == {"(2, x)" if m % 4 == 2 else "(2, x + 1)"}


@pytest.mark.parametrize(("a", "b"), [(-1, 1), (1, 1), (-4, 1), (2, 1)])
def test_trinomials_of_square_free_discriminant(a, b):
    assert NumberField([1, 0, a, b]).discriminant == -4 * a**3 - 27 * b**2
    assert NumberField([1, 0, 0, 1, b]).discriminant == -27 + 256 * b**3


@pytest.mark.parametrize(("h", "k"), [(2, 1), (3, 2), (10, 1), (7, 2), (17, 1), (7, 5)])
def test_pure_cubic_discriminants(h, k):
    m = h * k * k
    factor = -3 if m * m % 9 == 1 else -27
    assert NumberField([1, 0, 0, -m]).discriminant == factor * (h * k) ** 2


@pytest.mark.parametrize("p", [2, 5, 7, 11, 13, 23])
def test_pure_cubics_are_monogenic_and_usable_but_complex(p):
    field = NumberField([1, 0, 0, -p])
    assert (field.index, is_usable(field), field.signature) == (1, True, (1, 1))


@pytest.mark.parametrize("a", [-1, 1, 2, 4, 7, 8])
def test_2_is_inert_in_the_simplest_cubic_fields(a):
    # Printed as x^3 − ax^2 + (a + 3)x + 1.
    field = NumberField([1, -a, -(a + 3), -1])
    assert (field.discriminant, field.index) == ((a * a + 3 * a + 9) ** 2, 1)
    assert (field.is_totally_real, splitting(field)) == (True, [(1, 3)])


def test_the_printed_signs_do_not_give_a_simplest_cubic():
    assert NumberField("x^3 - x^2 + 4x + 1").discriminant == -335


def test_the_complex_trinomial():
    # Printed with discriminant −4·59 and generators 2θ and 2(θ + 1).
    field = NumberField("x^3 + 3x + 2")
    assert (field.discriminant, field.index, field.is_totally_real) == (-216, 1, False)
    assert {(str(P), P.e) for P in field.primes_above(2)} == {("(2, x)", 1), ("(2, x + 1)", 2)}


def test_the_cubic_field_of_the_triple_diversity_lattice():
    field = NumberField("x^3 - x^2 - 3x + 1")
    assert (field.discriminant, field.index, splitting(field)) == (148, 1, [(3, 1)])
    assert generators(field) == {"(2, x + 1)"}
    x = np.array([-1.4812, 0.311107, 2.170086])
    M = np.array([x**0, x, x**2])
    DM = np.array([2 * x**0, x + 1, x**2 - x - 2])
    for printed, ours in ((M, field.embedding), (DM, field.ideal().basis @ field.embedding)):
        change = printed @ np.linalg.inv(ours)
        np.testing.assert_allclose(change, np.rint(change), atol=1e-3)
        assert abs(np.linalg.det(np.rint(change))) == pytest.approx(1)


def numbers(text):
    return [int(word) for word in text.split()]


CUBIC_LIST = numbers("""
    148 229 316 404 469 564 568 621 733 756 788 837 892 940 1016 1076 1101 1229 1300 1373 1384 1396
    1436 1492 1524 1556 1573 1620 1708 1765 1901 1940 1944 1957 2021 2024 2101 2213 2296 2300 2349
    2557 2597 2677 2700 2708 2804 2808 2836 2917 2981 3021 3028""")
CUBIC_OMITTED = numbers("1304 1509 1772 2228 2292 2429 2589 2636 2920 2941")
CUBIC_NOT_MONOGENIC = numbers("961 1849 2089 3124 3132")
A4_LIST = numbers("""
    26569 33489 121801 165649 261121 270400 299209 346921 368449 373321 408321 423801 473344 502681
    529984 582169 660969 877969""")
S4_LIST = numbers("""
    2777 6224 6809 7537 8468 10273 10889 11324 11344 11348 13676 13768 14656 15188 15529 15952""")


def discriminants(fields, monogenic=...):
    return [
        field.discriminant
        for field in fields
        if monogenic is ... or field.monogenicity.monogenic is monogenic
    ]


def test_the_list_of_cubic_fields():
    usable = search_fields(3, 3137).fields
    assert (len(CUBIC_LIST), len(usable)) == (53, 68)
    assert discriminants(usable, monogenic=True) == sorted(CUBIC_LIST + CUBIC_OMITTED)
    assert discriminants(usable, monogenic=False) == CUBIC_NOT_MONOGENIC


def test_96_of_the_101_real_cubic_fields_are_monogenic():
    primes = (2, 3, 5, 7, 11, 13, 17, 19)
    fields = {field for prime in primes for field in search_fields(3, 3137, prime).fields}
    assert (len(fields), len(discriminants(fields, monogenic=True))) == (101, 96)


def test_the_list_of_s4_fields():
    fields = search_fields(4, 16000, group="S4").fields
    assert discriminants(fields) == discriminants(fields, monogenic=True) == S4_LIST


def test_the_list_of_a4_fields():
    fields = search_fields(4, 900_000, group="A4").fields
    assert discriminants(fields) == sorted([*A4_LIST, 494209, 727609])
    assert set(discriminants(fields, monogenic=True)) >= set(A4_LIST)


TABLE_1 = [
    "t^4-10t^3+25t^2-20t+5",
    "t^4-8t^3+19t^2-12t+1",
    "t^4-22t^3+169t^2-508t+421",
    "t^4-20t^3+115t^2-260t+205",
    "t^4-4t^3-29t^2-44t-19",
    "t^4+6t^3+t^2-4t+1",  # printed with the constant term −1
    "t^4-12t^3+19t^2-8t+1",
    "t^4-6t^3+t^2+4t+1",
    "t^4+36t^3+451t^2+2176t+2641",
]
TABLE_2 = [
    "t^4-4t^3+2t^2+4t-1",
    "t^4-8t^2-8t-2",
    "t^4-24t^3+208t^2-760t+958",
    "t^4+16t^3+88t^2+200t+158",
    "t^4-8t^3+16t^2-8t-2",
    "t^4-12t^3+50t^2-84t+47",
]


@pytest.mark.parametrize(
    ("simplest", "table", "discriminant", "factors"),
    [
        ("x^4-2x^3-6x^2+2x+1", TABLE_1, 2000, [(2, 2)]),
        ("x^4-4x^3-6x^2+4x+1", TABLE_2, 2048, [(4, 1)]),
    ],
)
def test_the_simplest_quartic_fields(simplest, table, discriminant, factors):
    assert NumberField(simplest).discriminant == discriminant
    assert NumberField(simplest).monogenicity.monogenic is True
    for field in map(NumberField, table):
        assert (field.discriminant, field.index, splitting(field)) == (discriminant, 1, factors)


def test_the_misprinted_row_of_table_1_is_another_field():
    assert NumberField("t^4+6t^3+t^2-4t-1").discriminant == 1957


TABLE_3 = [
    (2304, 2, 3, "t^4-4t^2+1", True),
    (7056, 7, 3, "t^4-5t^2+1", False),
    (24336, 39, 3, "t^4-2t^3-11t^2+12t-3", False),
    (57600, 6, 15, "t^4-8t^2+1", True),
    (94864, 11, 7, "t^4-9t^2+1", False),  # printed as 94846
    (313600, 10, 35, "t^4-12t^2+1", True),
    (435600, 15, 11, "t^4-13t^2+1", False),
    (659344, 203, 7, "t^4-2t^3-27t^2+28t-7", False),
]


@pytest.mark.parametrize(("discriminant", "m", "n", "polynomial", "usable"), TABLE_3)
def test_the_biquadratic_fields(discriminant, m, n, polynomial, usable):
    field = NumberField(polynomial)
    assert (field.discriminant, field.index, field.galois_group) == (discriminant, 1, "V4")
    assert (field.is_totally_real, is_usable(field)) == (True, usable)
    subfields = [NumberField(f"sqrt({radicand})") for radicand in (m, n, m * n)]
    assert math.prod(subfield.discriminant for subfield in subfields) == discriminant


def test_the_search_finds_the_usable_biquadratic_fields():
    fields = search_fields(4, 10**6, group="V4").fields
    assert discriminants(fields, monogenic=True) == [row[0] for row in TABLE_3 if row[-1]]
