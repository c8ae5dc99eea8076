"""The tree search as Python drives it, in calls short enough to see Ctrl-C and the deadline."""

from copy import deepcopy

import numpy as np

from sgt_exact.certificates.steps import NO_TRACE, UNIT
from sgt_exact.runtime.deadline import Deadline
from sgt_exact.runtime.kernels.arrays import Flags, Integers
from sgt_exact.runtime.kernels.jit import expect_heavy_work
from sgt_exact.search.cover import Cover
from sgt_exact.search.tracing import traced
from sgt_exact.search.tree import nodes
from sgt_exact.search.tree.nodes import CUTOFF, FLOOR, HEIGHT, NODE_FIELDS, SIZE, STEPS, Tree
from sgt_exact.search.tree.relaxation import relax_once
from sgt_exact.search.tuning import HEAVY_MEMBERSHIPS, STEPS_PER_CALL

_FIRST_ROOM = 8  # For nodes on the stack.
_TRACE_ROOM = 1 << 18
# For each item or test in each node of the stack and beside it, and for each membership.
_NODE_BYTES, _PLACE_BYTES, _MEMBERSHIP_BYTES = 12, 150, 50


def search_bytes(cover: Cover, nodes: int = _FIRST_ROOM) -> int:
    """Return the most that a search takes, with room for some nodes on its stack."""
    places, memberships = len(cover.items) + len(cover.tests), len(cover.tests_of.members)
    return (_NODE_BYTES * nodes + _PLACE_BYTES) * places + _MEMBERSHIP_BYTES * memberships


class TreeSearch:
    """A search for a smallest cover that can be paused, and told what others have found.

    With a `target`, it only settles whether some cover has at most that many items. While it is
    `proving` that none has, it writes down its steps, and looks for no cover on the side. It also
    stops at any cover of at most `enough` items.

    Attributes
    ----------
    proof
        The packed steps so far, with items and tests by their numbers in this cover.
    """

    def __init__(
        self, cover: Cover, target: int | None = None, *, enough: int = 0, proving: bool = False
    ) -> None:
        if len(cover.tests_of.members) > HEAVY_MEMBERSHIPS:
            expect_heavy_work()
        cutoff = len(cover.items) + 1 if target is None else target + 1
        floor = -1 if proving else max(target or 0, enough)
        self._tree = nodes.new_tree(cover, cutoff, floor, _FIRST_ROOM)
        self._proving, self._floor = proving, 0
        self.proof: list[Integers] = []
        self._advance(1)  # So that there is a cover and a bound, however little time is left.

    @property
    def best(self) -> Flags:
        """Flags the smallest cover so far."""
        return self._tree.best

    @property
    def size(self) -> int:
        """The size of the smallest cover so far, or more than all the items if there is none."""
        return int(self._tree.counts[SIZE])

    @property
    def steps(self) -> int:
        """The work done, by a count that does not depend on the machine's speed."""
        return int(self._tree.counts[STEPS])

    @property
    def cutoff(self) -> int:
        """Only covers smaller than this are still of interest."""
        return int(self._tree.counts[CUTOFF])

    @property
    def lower_bound(self) -> int:
        """No cover is smaller than this."""
        return max(self._floor, min([self.cutoff, *self._of_open_nodes(nodes.NODE_BOUND)]))

    @property
    def progress(self) -> float:
        """The share of the tree that is closed, if every branching halves what is below it."""
        return 1 - sum(0.5**depth for depth in self._of_open_nodes(nodes.NODE_DEPTH))

    @property
    def finished(self) -> bool:
        """Whether the question is settled."""
        return nodes.is_finished(self._tree.counts) or self.cutoff <= self._floor > 0

    def offer(self, marks: Flags) -> None:
        """Keep a cover if it is the smallest so far."""
        if (size := int(np.count_nonzero(marks))) <= self.size:
            self._tree.best[:] = marks
            self._tree.counts[[SIZE, CUTOFF]] = size, min(size, self.cutoff)

    def raise_floor(self, bound: int) -> None:
        """Accept a lower bound that was proved elsewhere."""
        self._floor = max(self._floor, bound)
        self._tree.counts[FLOOR] = max(self._tree.counts[FLOOR], bound)

    def run(self, until_steps: float, deadline: Deadline) -> None:
        """Search until the question is settled, or the steps or the time are used up."""
        while not self.finished and self.steps < until_steps and not deadline.expired:
            before = self.steps
            self._advance(
                int(min(until_steps, before + min(STEPS_PER_CALL // 10, deadline.steps_left + 1)))
            )
            deadline.spend(self.steps - before)
            # It is about to double, and the allocator may keep all the smaller ones.
            if self._is_stack_full:
                deadline.claim(search_bytes(self._tree.cover, 4 * self._tree.counts[HEIGHT]))

    @property
    def _is_stack_full(self) -> bool:
        return bool(self._tree.counts[HEIGHT] * NODE_FIELDS == len(self._tree.nodes))

    def _of_open_nodes(self, field: int) -> list[int]:
        return list(self._tree.nodes[field::NODE_FIELDS][: self._tree.counts[HEIGHT]].tolist())

    def _advance(self, until: int) -> None:
        tree = self._tree
        if self._is_stack_full:
            self._tree = tree._replace(
                nodes=np.tile(tree.nodes, 2),
                degrees=np.tile(tree.degrees, 2),
                guesses=np.tile(tree.guesses, 2),
            )
        if self._proving:
            self._tree, packed = traced(_TRACE_ROOM, _explored_copy, self._tree, until)
            self.proof.append(packed)
        else:
            nodes.explore(self._tree, until, NO_TRACE)


def relaxed_prices(cover: Cover, most_rounds: int, deadline: Deadline) -> Integers:
    """Return the prices of the relaxation in units, after some rounds or when time runs out."""
    guess = np.zeros(len(cover.items) + len(cover.tests), np.float32)
    for _ in range(most_rounds):
        if not deadline.expired:
            relax_once(cover, guess)
    return (guess[len(cover.items) :].astype(np.float64) * UNIT).astype(np.int64)


def _explored_copy(tree: Tree, until: int, trace: Integers) -> Tree:
    """Leave the tree as it was, in case the trace turns out too short."""
    copy = deepcopy(tree, {id(tree.cover): tree.cover})
    nodes.explore(copy, until, trace)
    return copy
