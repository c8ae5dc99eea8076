"""The order in which elimination joins its tables, and so its cost, before any table is built.

Items and tests are the *variables*, numbered with the items first. The order is a binary tree with
a leaf for each membership of an item in a test. A node's *boundary* is the set of variables that
occur both below it and elsewhere, and its table has an entry for each subset of the boundary.
"""

import heapq
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sgt_exact.counting.budget import Budget
from sgt_exact.counting.diagram import words_of
from sgt_exact.counting.rotations import Tree, rotate, tree_cost
from sgt_exact.problem import sparse
from sgt_exact.search.cover import Cover

STEPS_PER_JOIN = 70_000  # What Python spends on a join, however small, with `_JOIN_BYTES`.
_JOIN_BYTES, _MOVES_AT_ONCE = 2000, 1 << 17
_WIDEST_START, _WIDEST_TABLE = 40, 31  # In variables. Some versions of NumPy allow 32 axes.
_WORKING_COPIES = 6  # Of the largest table, while it is joined or passed back through.
_USUAL_BYTES = 80  # What all the tables together tend to take, for each entry of the largest.
# Annealing may take this share of the time that the count would, and starts with so many sweeps.
_PLANNING_SHARE, _FIRST_SWEEPS, _STEPS_PER_ROTATION = 0.15, 64, 80
_HOTTEST, _COLDEST = 0.1, 0.02  # A rise in cost by e^temperature is accepted one time in e.
# Annealing seldom shrinks the tables by more than this, and may try for a time that grows with
# the memory allowed, to make them fit.
_MOST_SHRINKING, _STEPS_TO_FIT_PER_MEGABYTE = 1000, 4e5


class Decomposition(NamedTuple):
    """The leaves and joins of a tree, and what elimination along it takes."""

    memberships: list[tuple[int, int]]  # The two variables of each leaf, which are the first nodes.
    tree: Tree
    width: int  # The size of the largest boundary.
    steps: float
    size: float  # In bytes.

    def joins(self) -> list[tuple[int, int, int]]:
        """Return each inner node and its two children, with the root last."""
        children, found = self.tree.children.tolist(), []
        pending = [len(children) - 1]
        while pending:
            if (node := pending.pop()) >= len(self.memberships):
                found.append((node, children[node][0], children[node][1]))
                pending += children[node]
        return found[::-1]

    def boundaries(self) -> list[set[int]]:
        """Return the variables of each node's table."""
        rows = self.tree.boundaries.astype("<i8").reshape(len(self.tree.children), -1)
        return [set(_members(int.from_bytes(row.tobytes(), "little"))) for row in rows]


def decompose(cover: Cover, rival_steps: float, budget: Budget) -> Decomposition | None:
    """Find a cheap tree for a connected cover, or None if none is found that fits the memory.

    Little time is spent on it if another method would take only `rival_steps`.
    """
    items, variables = len(cover.items), len(cover.items) + len(cover.tests)
    if not budget.fits(_tree_bytes(len(cover.tests_of.members), variables)):
        return None
    own_tests = enumerate(sparse.as_lists(cover.tests_of))
    memberships = [(item, items + test) for item, own in own_tests for test in own]
    if (order := _min_fill_order(memberships, variables, budget)) is None:
        return None
    best = _priced(memberships, _tree_of(memberships, order, items, budget))
    rng, sweeps, spent = np.random.default_rng(0), _FIRST_SWEEPS, 0
    while budget.fits(best.size / _MOST_SHRINKING):
        spent += sweeps * len(memberships) * (_STEPS_PER_ROTATION + variables // 8)
        worth = _PLANNING_SHARE * min(best.steps, rival_steps)
        if not budget.fits(best.size):
            worth = min(worth, _STEPS_TO_FIT_PER_MEGABYTE * budget.deadline.megabytes)
        if spent > worth:
            break
        annealed = _priced(memberships, _annealed(best.tree, sweeps, rng, budget))
        best = min(best, annealed, key=lambda one: (not budget.fits(one.size), one.steps))
        sweeps *= 2
    return best if budget.fits(best.size) and best.width <= _WIDEST_TABLE else None


def _min_fill_order(
    memberships: list[tuple[int, int]], variables: int, budget: Budget
) -> list[int] | None:
    """Always eliminate the variable that makes the fewest new neighbours. None if too wide."""
    neighbours = [0] * variables
    for item, test in memberships:
        neighbours[item] |= 1 << test
        neighbours[test] |= 1 << item

    def fill(variable: int) -> float:
        own = neighbours[variable]
        if own.bit_count() > _WIDEST_START:
            return np.inf
        return sum((own & ~neighbours[other]).bit_count() for other in _members(own))

    fills = {variable: fill(variable) for variable in budget.each(range(variables))}
    queue, order = sorted((added, variable) for variable, added in fills.items()), []
    while fills:
        added, variable = heapq.heappop(queue)
        if fills.get(variable) != added:
            continue
        if added == np.inf:
            return None
        budget.reserve(kept=0)
        order.append(variable)
        del fills[variable]
        clique = list(_members(neighbours[variable]))
        for other in clique:
            neighbours[other] |= neighbours[variable]
            neighbours[other] &= ~(1 << other | 1 << variable)
        for other in clique:
            fills[other] = fill(other)
            heapq.heappush(queue, (fills[other], other))
    return order


def _tree_of(
    memberships: list[tuple[int, int]], order: list[int], items: int, budget: Budget
) -> Tree:
    """For each variable in turn, join all the tables that hold it, from the smallest up."""
    degrees = Counter(variable for pair in memberships for variable in pair)
    boundaries = [sum(1 << one for one in pair if degrees[one] > 1) for pair in memberships]
    children = [(-1, -1)] * len(memberships)
    holders: list[set[int]] = [set() for _ in order]
    for leaf, boundary in enumerate(boundaries):
        for variable in _members(boundary):
            holders[variable].add(leaf)
    for variable in budget.each(order):
        queue = sorted((boundaries[node].bit_count(), node) for node in holders[variable])
        while len(queue) > 1:
            pair, node = (heapq.heappop(queue)[1], heapq.heappop(queue)[1]), len(children)
            boundary = 0
            for other in _members(boundaries[pair[0]] | boundaries[pair[1]]):
                holders[other].difference_update(pair)
                if holders[other]:
                    holders[other].add(node)
                    boundary |= 1 << other
            children.append(pair)
            boundaries.append(boundary)
            heapq.heappush(queue, (boundary.bit_count(), node))
    tests = words_of(range(items, len(order)), len(order))
    packed = b"".join(boundary.to_bytes(tests.nbytes, "little") for boundary in boundaries)
    return Tree(np.array(children, np.int64), np.frombuffer(packed, "<i8").astype(np.int64), tests)


def _annealed(start: Tree, sweeps: int, rng: np.random.Generator, budget: Budget) -> Tree:
    tree = Tree(start.children.copy(), start.boundaries.copy(), start.tests)
    joins = len(tree.children) // 2
    fitting = (one for one in range(_WIDEST_TABLE + 1) if budget.fits(_USUAL_BYTES << one))
    widest = max(fitting, default=0)
    for temperature in np.geomspace(_HOTTEST, _COLDEST, _FIRST_SWEEPS // 4):
        due = 4 * joins * sweeps // _FIRST_SWEEPS
        for done in budget.each(range(0, due, _MOVES_AT_ONCE)):
            moves = min(_MOVES_AT_ONCE, due - done)
            rises = np.exp(temperature * rng.standard_exponential(moves))
            rotate(tree, rng.integers(4, size=moves), rises, widest)
    return tree


def _priced(memberships: list[tuple[int, int]], tree: Tree) -> Decomposition:
    steps, entries, width = tree_cost(tree)
    size = 8 * (entries + _WORKING_COPIES * 2.0**width)
    size += _tree_bytes(len(memberships), 8 * tree.tests.nbytes)
    return Decomposition(memberships, tree, width, steps + STEPS_PER_JOIN * len(memberships), size)


def _tree_bytes(memberships: int, variables: int) -> int:
    """Return what a tree takes apart from its tables, with a few copies of its boundaries."""
    return memberships * (_JOIN_BYTES + 2 * variables)


def _members(bits: int) -> Iterator[int]:
    while bits:
        highest = bits.bit_length() - 1
        yield highest
        bits ^= 1 << highest
