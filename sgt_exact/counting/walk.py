"""Counting covers depth first, which takes no memory and forgets what a diagram would share.

A node picks the open test with the fewest items in play. Its children take each of those in turn,
and rule out the earlier ones. Once no test is open, any of the items in play may be added, and
binomials count the ways. Tests are the bits of one word, and sets of items are several words.
"""

from typing import NamedTuple

from sgt_exact.runtime.kernels.arrays import Integers, IntegerTable
from sgt_exact.runtime.kernels.bits import Words, remove
from sgt_exact.runtime.kernels.jit import in_place, kernel
from sgt_exact.runtime.kernels.primitives import chunk, lowest_bit, popcount, without_lowest

DEPTH, STEPS = range(2)
THINNED_DEPTHS = (2, 3, 4, 5)
_STEPS_PER_CHILD = 8  # If a set of items is one word.


class Problem(NamedTuple):
    """A component of at most 64 tests, and the largest size of cover that is wanted."""

    tests_of: Words
    items_of: Words
    binomials: IntegerTable
    most: int


class Walk(NamedTuple):
    """A count that can be paused. It is over when its depth is negative.

    With a `stride` above 1, it visits only one in that many nodes at each of the thinned depths,
    starting with the first, so that a tree with a narrow top is sampled too. The counts are then
    useless, but the steps estimate those of a full walk.
    """

    counters: Integers
    stride: int
    open_tests: Words  # This and the next five are by depth.
    in_play: Words
    untried: Words
    path: Integers
    widest: Integers  # No item in play covers more of the open tests.
    met: Integers  # The nodes of a thinned depth, visited or not.
    counts: Integers  # By size,
    item_counts: IntegerTable  # and by item and size.


@kernel
def advance(problem: Problem, walk: Walk, steps: int) -> None:
    """Go on until the walk has taken some number of steps in all."""
    counters, words = walk.counters, len(walk.in_play) // len(walk.path)
    if counters[STEPS] == 0:
        _enter(problem, walk, 0, words)
    while counters[DEPTH] >= 0 and counters[STEPS] < steps:
        depth = counters[DEPTH]
        in_play = chunk(walk.in_play, depth, words)
        item = _pop(chunk(walk.untried, depth, words))
        counters[STEPS] += _STEPS_PER_CHILD + words - 1
        if item < 0:
            counters[DEPTH] -= 1
            continue
        remove(in_play, item)
        walk.path[depth], left = item, problem.most - depth - 1
        open_tests = walk.open_tests[depth] & ~problem.tests_of[item]
        if popcount(open_tests) > left * walk.widest[depth] or _is_skipped(walk, depth):
            continue
        later = chunk(walk.in_play, depth + 1, words)
        for word in range(words):
            later[word] = in_play[word]
        if open_tests == 0:
            _count_additions(problem, walk, later, depth + 1, 0)
        elif left == 1:
            if _keep_those_in_all(problem, later, open_tests):
                _count_additions(problem, walk, later, depth + 1, 1)
        else:
            walk.open_tests[depth + 1], walk.widest[depth + 1] = open_tests, walk.widest[depth]
            _enter(problem, walk, depth + 1, words)


@in_place
def _enter(problem: Problem, walk: Walk, depth: int, words: int) -> None:
    """Make a node the present one, unless the items that it may take cannot cover its tests."""
    in_play, open_tests = chunk(walk.in_play, depth, words), walk.open_tests[depth]
    if problem.most - depth > 2:  # Any lower, it is quicker to try the children.
        widest = 0
        for word in range(words):
            items = in_play[word]
            walk.counters[STEPS] += popcount(items)
            while items:
                tests = problem.tests_of[64 * word + lowest_bit(items)]
                widest, items = max(widest, popcount(tests & open_tests)), without_lowest(items)
        walk.widest[depth] = widest
        if popcount(open_tests) > (problem.most - depth) * widest:
            return
    walk.counters[STEPS] += 2 * words * popcount(open_tests)
    scarcest, fewest = 0, 64 * words + 1
    while open_tests:
        test, size = lowest_bit(open_tests), 0
        for word in range(words):
            size += popcount(problem.items_of[test * words + word] & in_play[word])
        if size < fewest:
            scarcest, fewest = test, size
        open_tests = without_lowest(open_tests)
    for word in range(words):
        walk.untried[depth * words + word] = (
            problem.items_of[scarcest * words + word] & in_play[word]
        )
    walk.counters[DEPTH] = depth


@in_place
def _keep_those_in_all(problem: Problem, items: Words, tests: int) -> bool:
    """Keep the items that are in all of some tests, and say whether any is left."""
    left = -1
    while tests and left:
        pool, left = chunk(problem.items_of, lowest_bit(tests), len(items)), 0
        for word in range(len(items)):
            items[word] &= pool[word]
            left |= items[word]
        tests = without_lowest(tests)
    return left != 0


@in_place
def _count_additions(problem: Problem, walk: Walk, items: Words, taken: int, fewest: int) -> None:
    """Count the path together with each choice of at least `fewest` of some items."""
    size = 0
    for word in items:
        size += popcount(word)
    most = min(size, problem.most - taken)
    walk.counters[STEPS] += (taken + 2) * (most + 1) + 2 * size * most
    for added in range(fewest, most + 1):
        walk.counts[taken + added] += problem.binomials[size, added]
        for depth in range(taken):
            walk.item_counts[walk.path[depth], taken + added] += problem.binomials[size, added]
    if most == 0:
        return
    for word in range(len(items)):
        members = items[word]
        while members:
            item, members = 64 * word + lowest_bit(members), without_lowest(members)
            for added in range(1, most + 1):
                walk.item_counts[item, taken + added] += problem.binomials[size - 1, added - 1]


@in_place
def _pop(members: Words) -> int:
    """Remove the lowest member of a set and return it, or -1 if there is none."""
    for word in range(len(members)):
        if members[word]:
            lowest = 64 * word + lowest_bit(members[word])
            members[word] = without_lowest(members[word])
            return lowest
    return -1


@in_place
def _is_skipped(walk: Walk, depth: int) -> bool:
    if walk.stride == 1 or not THINNED_DEPTHS[0] <= depth <= THINNED_DEPTHS[-1]:
        return False
    walk.met[depth] += 1
    return int(walk.met[depth]) % walk.stride != 1
