"""Designs that need no search. None has an empty pool."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, combinations, count, islice
from typing import Any

import numpy as np

from sgt_exact.problem.design import Design
from sgt_exact.problem.limits import check_design_size, check_limit
from sgt_exact.runtime.arguments import optional_cap, whole
from sgt_exact.runtime.arithmetic import ceil_div, ceil_root
from sgt_exact.runtime.errors import InvalidValueError
from sgt_exact.synthesis.goal import Goal

MAX_LISTED_ITEMS = 1_000_000


def individual_design(*, n: int) -> Design:
    """Test each item alone, which is d-disjunct for every d."""
    check_design_size(whole("n", n, least=1), n)
    return _compact(np.arange(n)[:, np.newaxis])


def grid_design(*, n: int, dimensions: int = 2) -> Design:
    """Lay the items out on a grid, and pool each slice along each axis. It is 1-disjunct.

    Examples
    --------
    >>> grid_design(n=6).to_pools()
    [[0, 1, 2], [3, 4, 5], [0, 3], [1, 4], [2, 5]]
    """
    n, dimensions = whole("n", n, least=1), whole("dimensions", dimensions, least=1, most=32)
    check_design_size(n, 0, n * dimensions)
    sides = [ceil_root(n, 1, dimensions)] * dimensions
    for axis in range(dimensions):
        sides[axis] = ceil_div(n, math.prod(sides) // sides[axis])
    places = np.column_stack(np.unravel_index(np.arange(n), sides))
    return _compact(places + max(sides) * np.arange(dimensions))


def binary_design(*, n: int, gamma: int | None = None) -> Design:
    """Return a 1-separable design with the fewest tests, and each item in at most gamma.

    Each item gets a different set of tests, starting with the empty set. The design meets the
    counting bound.
    """
    check_limit("items", whole("n", n, least=1), MAX_LISTED_ITEMS)
    most = min(optional_cap("gamma", gamma) or n, n.bit_length())
    tests = next(t for t in count() if sum(math.comb(t, size) for size in range(most + 1)) >= n)
    columns = chain.from_iterable(combinations(range(tests), size) for size in range(most + 1))
    return Design.from_items(islice(columns, n), tests=tests)


def constant_weight_design(*, n: int, gamma: int | None = None) -> Design:
    """Return a 1-disjunct design with the fewest tests, and each item in at most gamma.

    Each item gets a different set of tests, and all these sets have the same size.
    """
    check_limit("items", whole("n", n, least=1), MAX_LISTED_ITEMS)
    most = optional_cap("gamma", gamma) or n
    tests = next(t for t in count(1) if math.comb(t, min(most, (t + 1) // 2)) >= n)
    columns = combinations(range(tests), min(most, max(tests // 2, 1)))
    return Design.from_items(islice(columns, n), tests=tests)


def kautz_singleton_design(
    *, n: int, d: int, gamma: int | None = None, rho: int | None = None
) -> Design:
    """Return the smallest d-disjunct design from a Reed–Solomon code that keeps the caps.

    An item is a polynomial of degree below k over GF(q). At each of d(k − 1) + 1 points it joins
    the test for its value there, so two items share fewer than k tests.

    Examples
    --------
    >>> kautz_singleton_design(n=64, d=3)
    Design(n=64, tests=32, gamma=None, rho=None)
    """
    check_limit("items", whole("n", n, least=1), MAX_LISTED_ITEMS)
    d, gamma, rho = whole("d", d, least=1), optional_cap("gamma", gamma), optional_cap("rho", rho)
    options = []
    for degree in range(1, max(n.bit_length(), 2)):
        points = d * degree + 1
        least = max(ceil_root(n, 1, degree + 1), points, ceil_div(n, rho or n), 2)
        if points <= (gamma or points):
            options.append((next(filter(_prime_power, count(least))), degree, points))
            # One more point, at infinity, has the leading coefficient for its value.
            if least == points and _prime_power(points - 1) and (points - 1) ** (degree + 1) >= n:
                options += [(points - 1, degree, points)] * (
                    rho is None or (points - 1) ** degree <= rho
                )
    if not options:
        raise InvalidValueError(f"gamma is {gamma}, but a {d}-disjunct code needs {d + 1} or more")
    size, degree, points = min(options, key=lambda option: option[0] * option[2])
    check_design_size(n, size * points, n * points)
    return _compact(_code_words(n, size, degree, points) + size * np.arange(points))


def steiner_design(*, n: int) -> Design:
    """Return a 2-disjunct design with gamma = 3, from a Steiner triple system.

    Each item joins three tests, and no two items share more than one. The systems are those of Bose
    and of Skolem.
    """
    check_limit("items", whole("n", n, least=1), MAX_LISTED_ITEMS)
    points = next(v for v in count(3) if v % 6 in (1, 3) and v * (v - 1) >= 6 * n)
    # Those through the last point come last, so that it drops out if they are not needed.
    triples = sorted(_steiner_triples(points), key=lambda triple: points - 1 in triple)
    return _compact(np.array(triples[:n]))


def _steiner_triples(points: int) -> Iterator[tuple[int, ...]]:
    size = points // 3

    def point(place: int, layer: int) -> int:
        return 3 * (place % size) + layer % 3

    def halved(total: int) -> int:
        return total % size // 2 + (size + 1) // 2 * (total % size % 2)

    diagonal = size if size % 2 else size // 2
    yield from ((point(x, 0), point(x, 1), point(x, 2)) for x in range(diagonal))
    for layer in range(3):
        for x in range(diagonal, size):
            yield points - 1, point(x, layer), point(x - diagonal, layer + 1)
        for x, y in combinations(range(size), 2):
            yield point(x, layer), point(y, layer), point(halved(x + y), layer + 1)


def _prime_power(number: int) -> tuple[int, int] | None:
    from flint import fmpz

    factors = fmpz(number).factor()
    return (int(factors[0][0]), int(factors[0][1])) if len(factors) == 1 else None


def _code_words(n: int, size: int, degree: int, points: int) -> Any:
    """Return each polynomial's values. The constant runs fastest, which keeps the pools even."""
    from flint import fmpz_poly, fq_default_ctx

    prime, power = _prime_power(size) or (size, 1)
    field = fq_default_ctx(prime, power)
    # An element's number has its coefficients for digits, so sums are taken digit by digit.
    coefficients, worth = _digits(size, prime, power), prime ** np.arange(power)
    elements = [field(fmpz_poly(own)) for own in coefficients.tolist()]
    polynomials, words = _digits(n, size, degree + 1), np.empty((n, points), np.int64)
    for place, point in enumerate(elements[:points]):
        # Multiplying by the point is a linear map of the coefficients.
        images = [list(map(int, (point * elements[unit]).to_list())) for unit in worth]
        value = np.zeros((n, power), np.int64)
        for column in polynomials.T[::-1]:
            value = (value @ images + coefficients[column]) % prime
        words[:, place] = value @ worth
    words[:, size:] = polynomials[:, -1:]
    return words


def _digits(count: int, base: int, length: int) -> Any:
    """Return the digits of each number below `count`, the lowest first."""
    digits, numbers = np.empty((count, length), np.int64), np.arange(count)
    for place in range(length):
        numbers, digits[:, place] = np.divmod(numbers, base)
    return digits


def _compact(table: Any) -> Design:
    tests, draws = np.unique(table, return_inverse=True)
    return Design.from_items(draws.reshape(table.shape), tests=len(tests))


def constructed(goal: Goal) -> Iterator[tuple[str, Design]]:
    """Yield the constructions for a goal, with their names. Some may break its caps."""
    n, d, gamma = goal.n, goal.d, goal.gamma
    if goal.kind == "separable" and d in (0, n):
        yield "no tests", Design.from_pools([], n=n)
        return
    if goal.kind == "separable":
        # With d known, one item can go untested: it is defective if the others are one short.
        for name, design in constructed(replace(goal, n=n - 1, d=min(d, n - 1), kind="disjunct")):
            yield name, Design.from_pools(design.to_pools(), n=n)
        if d == 1:
            yield "binary", binary_design(n=n, gamma=gamma)
        return
    yield "individual testing", individual_design(n=n)
    if d == 0:
        size = goal.rho or n
        pools = [range(n)[first : first + size] for first in range(0, n, size)]
        yield "partition", Design.from_pools(pools, n=n)
    if d == 1:
        yield "constant weight", constant_weight_design(n=n, gamma=gamma)
        for dimensions in range(2, n.bit_length() + 1):
            yield "grid", grid_design(n=n, dimensions=dimensions)
    if d == 2:
        yield "Steiner triples", steiner_design(n=n)
    if d > 0 and (gamma is None or gamma > d) and (d + 1) ** 2 < n:
        code = kautz_singleton_design(n=n, d=d, gamma=gamma, rho=goal.rho)
        yield "Kautz–Singleton", code
