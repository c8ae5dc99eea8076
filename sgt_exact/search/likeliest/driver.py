"""Who searches each component: the search for covers, the tiers, the tree or a solver."""

import math
from contextlib import suppress
from functools import partial

import numpy as np

from sgt_exact.models.likelihood import LikelihoodModel
from sgt_exact.models.programs import CpSatProgram, IlpProgram
from sgt_exact.problem.choices import Backend
from sgt_exact.runtime.deadline import Deadline
from sgt_exact.runtime.errors import InconsistentError, NotFinishedError, SolverError
from sgt_exact.runtime.kernels.arrays import Flags, Integers
from sgt_exact.search import covers, tuning
from sgt_exact.search.beliefs import believed_odds, believed_set
from sgt_exact.search.components import Components, component
from sgt_exact.search.cover import Cover, select
from sgt_exact.search.evidence import Evidence
from sgt_exact.search.likeliest import tiers, tree
from sgt_exact.search.likeliest.local_search import descend
from sgt_exact.search.likeliest.parts import (
    ANY_SIZE,
    NEVER,
    UNITS,
    Part,
    cost_of,
    in_units,
    made_possible,
    nearest_other,
    resized,
)
from sgt_exact.search.likeliest.reductions import OPEN, TAKEN, Node, new_node, simplify
from sgt_exact.search.minimum import has_room_for_solver, minimum_cover
from sgt_exact.search.ties import second_cover

_STEPS_AT_ONCE = tuning.STEPS_PER_CALL // 4
# The local search is not paused, so it gets only the steps that fit the time, and a few more.
_SLOWEST_STEPS_A_SECOND, _LATE_STEPS = 3e7, 5e6
_MOST_PRICE = 745 * UNITS  # As for any other cost.
_PLACE_BYTES, _MEMBERSHIP_BYTES = 350, 100  # For each item or test, and for each membership.


def likeliest_bytes(cover: Cover) -> int:
    """Return the most that `likeliest` takes, apart from what it claims as it goes."""
    places = len(cover.items) + len(cover.tests)
    return _PLACE_BYTES * places + _MEMBERSHIP_BYTES * len(cover.tests_of.members)


def likeliest(
    evidence: Evidence, d: int | None, backend: Backend, deadline: Deadline, *, of_two: bool = False
) -> "CheapestSet":
    """Search the open items. The answer is never worse than belief propagation's.

    `of_two` is as for `CheapestSet.minimise`. Raises `InconsistentError` if d items cannot explain
    the flawless results.
    """
    cover, size = evidence.cover, ANY_SIZE if d is None else d - len(evidence.taken)
    costs = in_units(evidence.item_costs[cover.items]), in_units(evidence.miss_costs[cover.tests])
    part = Part(cover, *costs, size)
    if _suits_tiers(part):  # Its search is often over before belief propagation would be.
        search = CheapestSet(part, made_possible(part, part.item_costs < 0), backend, deadline)
        search.minimise(of_two=of_two)
        if search.gap:
            search.improve_from(made_possible(part, believed_set(evidence, d, deadline)))
        return search
    start = made_possible(part, believed_set(evidence, d, deadline))
    if d is not None and start.sum() > size:
        items, fewest = minimum_cover(evidence.binding, deadline, target=size)
        if fewest > size:
            raise InconsistentError(f"no set of {d} items explains the flawless results")
        odds = np.where(np.isin(cover.items, items), np.inf, believed_odds(evidence, d, deadline))
        start = np.isin(np.arange(len(odds)), np.argsort(-odds, kind="stable")[:size])
    search = CheapestSet(part, start, backend, deadline)
    search.minimise()
    return search


class CheapestSet:
    """A search for the cheapest set, and then for its runner-up.

    Both ask each component for a set other than the best so far, which costs less than that does
    plus a margin. The margin is 0 while the cheapest set is sought.

    Attributes
    ----------
    marks
        Flags the best set so far.
    gap
        The most that another set could save. It is `NEVER` if the set is not even possible.
    """

    def __init__(self, part: Part, start: Flags, backend: Backend, deadline: Deadline) -> None:
        # Named by their places, items and tests can be looked up from any component.
        items, tests = (np.arange(len(names), dtype=np.uint32) for names in part.cover[:2])
        self._whole = part._replace(cover=part.cover._replace(items=items, tests=tests))
        self._backend, self._deadline = backend, deadline
        self.marks, self.gap = start, NEVER
        self._margin = 0
        self._second: Flags | None = None
        self._rival: Flags | None = None  # From a search for both: only a neighbour can beat it.
        self._tiered_steps = tuning.TIERED_STEPS  # What is left for each component.

    def minimise(self, *, of_two: bool = False) -> None:
        """Improve the set until it is proved cheapest, or the deadline passes.

        Saying that the runner-up will be wanted too can save a second search.
        """
        self.improve_from(self.marks)
        if of_two and self._find_two():
            self.gap = 0
        elif cost_of(self._whole, self.marks) < NEVER:
            bound = self._bound_by_pricing_items()
            gap = self._search_whole() if bound < self._cutoff(self._whole) else 0
            self.gap = min(gap, self._cutoff(self._whole) - bound)

    def improve_from(self, start: Flags) -> None:
        """Keep a set, or where the local search takes it, if that is cheaper than the best."""
        before, improved = cost_of(self._whole, self.marks), start.copy()
        in_time = _LATE_STEPS + self._deadline.remaining * _SLOWEST_STEPS_A_SECOND
        steps = int(min(tuning.STEPS_PER_CALL, in_time))
        self._deadline.spend(descend(self._whole, improved, steps))
        self._offer(self._whole, min(start, improved, key=partial(cost_of, self._whole)))
        if self.gap < NEVER:
            self.gap -= before - cost_of(self._whole, self.marks)

    def runner_up(self, margin: int = NEVER // 2) -> Flags | None:
        """Return the cheapest other set within a margin. Raises `NotFinishedError`."""
        self._margin = margin
        if (other := nearest_other(self._whole, self.marks)) is not None:
            self._offer(self._whole, other)
        if self._rival is not None:
            self._offer(self._whole, self._rival)
        elif not self._is_tied and self._search_whole() and not self._is_tied:
            raise self._deadline.unfinished("the search was")
        return self._second

    @property
    def _is_tied(self) -> bool:
        return self._margin == 0 and self._second is not None

    @property
    def _is_over(self) -> bool:
        return self._is_tied or self._deadline.expired

    def _part_on(self, cover: Cover, size: int) -> Part:
        whole = self._whole
        return Part(cover, whole.item_costs[cover.items], whole.miss_costs[cover.tests], size)

    def _known(self, part: Part) -> Flags:
        return self.marks[part.cover.items]

    def _cutoff(self, part: Part) -> int:
        return cost_of(part, self._known(part)) + self._margin

    def _floor(self, part: Part) -> int:
        """Return the least that a set can cost, once the best one is proved."""
        return cost_of(part, self._known(part)) if self._margin else -NEVER

    def _offer(self, part: Part, marks: Flags) -> None:
        known, cost = self._known(part), cost_of(part, marks)
        change = cost - cost_of(part, known)
        if change < 0 and self.gap == 0:
            raise SolverError("a set that was proved most likely is not; please report this")
        if change < 0:
            self.marks[part.cover.items] = marks
        elif change < self._margin and cost < NEVER and (marks != known).any():
            self._margin, self._second = change, self.marks.copy()
            self._second[part.cover.items] = marks

    def _bound_by_pricing_items(self) -> int:
        """Bound a large problem of a fixed size by problems of any size, which reduce far better.

        With a price added to each item, no set of the right size beats the cheapest of any size.
        If that one has another size, the next price is the one at which it ties with the best set.
        """
        whole, deadline, bound = self._whole, self._deadline, -NEVER
        n, size = len(self.marks), whole.size
        if self._backend != "auto" or n < tuning.PRICED_ITEMS or not 0 < size < n:
            return bound
        price, low, high = round(UNITS * math.log((n - size) / size)), -_MOST_PRICE, _MOST_PRICE
        for _ in range(tuning.PRICES_TRIED):
            if self._is_over or bound >= self._cutoff(whole) or not low <= price <= high:
                break
            steps = min(tuning.PRICED_STEPS, deadline.steps_left / 2)
            turn = deadline.turn(steps)
            priced = Part(whole.cover, whole.item_costs + price, whole.miss_costs, ANY_SIZE)
            search = CheapestSet(priced, self.marks.copy(), "auto", turn)
            search.minimise()
            deadline.spend(steps - turn.steps_left)
            count = int(search.marks.sum())
            cost = cost_of(priced, search.marks) - price * count
            bound = max(bound, cost + price * (count - size) - search.gap)
            self.improve_from(resized(whole, search.marks))
            if search.gap or count == size:
                break
            saving = self._cutoff(whole) - cost
            if count < size:
                price = high = -saving // (size - count)
            else:
                price = low = -(-saving // (count - size))
        return bound

    def _search_whole(self) -> int:
        node = new_node(self._whole)
        simplify(self._whole, node, 0, self._cutoff(self._whole))
        return self._search_open(self._whole, node)

    def _search_open(self, part: Part, node: Node) -> int:
        """Search what a node leaves open, which holds a set as good as the best. Return the gap."""
        is_open, is_taken = node.states == OPEN, node.states == TAKEN
        self.marks[part.cover.items[~is_open]] = is_taken[~is_open]
        items, tests = (np.flatnonzero(own).astype(np.uint32) for own in (is_open, node.choices))
        if len(items) == 0:
            return 0
        rest = select(part.cover, items, tests)
        if part.size != ANY_SIZE:
            return self._search(self._part_on(rest, part.size - int(is_taken.sum())))
        untested = rest.items[rest.tests_of.start[1:] == rest.tests_of.start[:-1]]
        self.marks[untested] = self._whole.item_costs[untested] < 0
        if len(tests) == 0:
            return 0
        if self._is_over:  # Even splitting takes long if the problem is huge.
            return self._search(self._part_on(rest, ANY_SIZE))
        return self._search_each(covers.parts_of(rest))

    def _search_each(self, parts: Components) -> int:
        whole, gap = self._part_on(parts.cover, ANY_SIZE), 0
        is_done = self._sweep(whole, parts)
        if is_done.all():
            return 0
        if len(is_done) == 1:
            return self._search(whole)
        sizes = np.diff(parts.test_start)
        waiting = np.flatnonzero(~is_done)
        # A hard component must not use up the time of the easy ones.
        for index in waiting[np.argsort(sizes[waiting], kind="stable")].tolist():
            if self._is_over:
                part = self._part_on(covers.among(parts, ~is_done), ANY_SIZE)
                return gap + self._cutoff(part) - _least_cost(part)
            gap += self._search(self._part_on(component(parts, index), ANY_SIZE))
            is_done[index] = True
        return gap

    def _sweep(self, whole: Part, parts: Components) -> Flags:
        """Solve the small components without a return to Python for each, and flag them."""
        count, done = len(parts.item_start) - 1, 0
        changes: Integers = np.full(count, self._margin, np.int64)
        found = tiers.Sweep(self._known(whole), changes, np.zeros(count, np.bool_))
        while done < count and self._backend == "auto" and not self._is_over:
            done, steps = tiers.sweep(whole, parts, found, self._margin, done)
            self._deadline.spend(steps)
        if changes.min() == self._margin:
            return found.is_solved
        marks = found.marks
        if self._margin:  # The runner-up differs in one component.
            marks, (begin, end) = self._known(whole), parts.item_start[changes.argmin() :][:2]
            marks[begin:end] = found.marks[begin:end]
        self._offer(whole, marks)
        return found.is_solved

    def _search(self, part: Part) -> int:
        """Search one component, and return how far its cutoff lies above its proved bound."""
        bound = _least_cost(part)
        if bound >= self._cutoff(part) or self._is_over:
            return self._cutoff(part) - bound
        if self._backend != "auto":
            bound = max(bound, self._by_solver(part, self._deadline.steps_left))
        elif _is_plain_cover(part):
            bound = self._as_cover(part)
        elif _suits_tiers(part) and self._by_tiers(part):
            return 0
        else:
            bound = self._by_tree(part)
        return max(0, self._cutoff(part) - bound)

    def _as_cover(self, part: Part) -> int:
        cover, cost = part.cover, int(part.item_costs[0])
        if not self._margin:
            items, fewest = minimum_cover(cover, self._deadline)
            self._offer(part, np.isin(cover.items, items))
            return fewest * cost
        # Any set that does not tie costs at least as much more as one item, or a neighbour, does.
        best = covers.names(cover, self._known(part))
        with suppress(NotFinishedError):
            if (tied := second_cover(cover, best, self._deadline)) is not None:
                self._offer(part, np.isin(cover.items, tied))
            return NEVER
        return len(best) * cost

    def _find_two(self) -> bool:
        """Search for both sets at once, if the whole is one component that suits the tiers."""
        whole = self._whole
        if self._backend != "auto" or not _suits_tiers(whole):
            return False
        if len(covers.parts_of(whole.cover).item_start) != 2:
            return False
        cost = cost_of(whole, self.marks)
        problem, search = tiers.new_search(whole, self.marks.copy(), NEVER // 2, -NEVER, cost)
        if self._explore(problem, search):
            self._rival = search.best
        else:
            self._tiered_steps = 0
        self._offer(whole, search.known)
        return self._rival is not None

    def _by_tiers(self, part: Part) -> bool:
        limits = self._cutoff(part), self._floor(part), -NEVER
        problem, search = tiers.new_search(part, self._known(part), *limits)
        is_finished = self._explore(problem, search)
        self._offer(part, search.best)
        return is_finished

    def _explore(self, problem: tiers.Problem, search: tiers.Search) -> bool:
        # Some steps are kept for the tree, which gives a bound.
        steps = min(self._tiered_steps, self._deadline.steps_left * tuning.TIERED_SHARE)
        while search.counts[tiers.DEPTH] >= 0 and steps > 0 and not self._is_over:
            used = tiers.explore(problem, search, int(min(steps, _STEPS_AT_ONCE)) + 1)
            self._deadline.spend(used)
            steps -= used
        return bool(search.counts[tiers.DEPTH] < 0)

    def _by_tree(self, part: Part) -> int:
        """Take turns with CP-SAT, unless the root leaves much less to search. Return the bound."""
        search = tree.new_tree(part, self._known(part), self._cutoff(part), self._floor(part))
        counts, turn = search.counts, tuning.LIKELIEST_TURN_STEPS
        while counts[tree.IS_ROOT] and counts[tree.DEPTH] >= 0 and not self._is_over:
            self._grow(part, search)
        self._offer(part, search.best)
        bound = tree.lower_bound(search)
        if bound >= counts[tree.CUTOFF] or self._is_over:
            return NEVER if counts[tree.DEPTH] < 0 else bound
        if np.mean(search.node.states == OPEN) < tuning.RESTART_SHARE:
            simplify(part, search.node, 0, self._cutoff(part))
            gap = self._search_open(part, search.node)
            return max(bound, self._cutoff(part) - gap)
        while True:
            until = counts[tree.STEPS] + turn
            while counts[tree.DEPTH] >= 0 and counts[tree.STEPS] < until and not self._is_over:
                self._grow(part, search)
            self._offer(part, search.best)
            if counts[tree.DEPTH] < 0:
                return NEVER
            bound = max(bound, tree.lower_bound(search))
            bound = max(bound, self._by_solver(part, turn * tuning.LIKELIEST_CPSAT_SHARE))
            if bound >= self._cutoff(part) or self._is_over:
                return bound
            tree.lower_cutoff(search, self._cutoff(part))
            turn *= tuning.TURN_GROWTH

    def _grow(self, part: Part, search: tree.Tree) -> None:
        before = int(search.counts[tree.STEPS])
        tree.grow(part, search, before + int(min(self._deadline.steps_left + 1, _STEPS_AT_ONCE)))
        self._deadline.spend(int(search.counts[tree.STEPS]) - before)

    def _by_solver(self, part: Part, steps: float) -> int:
        """Give a solver some steps, and return its bound."""
        deadline, steps = self._deadline, min(steps, self._deadline.steps_left + 1)
        memberships = len(part.cover.items_of.members) + 1
        if self._is_over or not has_room_for_solver(part.cover, deadline):
            return -NEVER
        program = (
            IlpProgram(steps / (memberships * tuning.SCIP_STEPS_PER_MEMBERSHIP))
            if self._backend == "ilp"
            else CpSatProgram(max_deterministic_time=steps * tuning.CPSAT_TIME_PER_STEP)
        )
        misses = [None if cost == NEVER else cost for cost in part.miss_costs.tolist()]
        try:
            costs = part.item_costs.tolist()
            model = LikelihoodModel(program, part.cover.items_of, costs, misses, deadline)
        except NotFinishedError:
            return -NEVER
        if part.size != ANY_SIZE:
            model.fix_size(part.size)
        is_second = self._margin > 0
        if is_second:
            model.exclude(np.flatnonzero(self._known(part)).tolist())
        run, cost = model.run(), NEVER
        if run.finished or steps < math.inf:
            deadline.spend(run.effort / tuning.CPSAT_TIME_PER_STEP if run.finished else steps)
        if run.ones is not None:
            marks = np.isin(np.arange(len(costs)), run.ones)
            cost = cost_of(part, marks)
            self._offer(part, marks)
        if run.finished and not is_second and cost != self._cutoff(part):
            raise SolverError("the solver's answer is not the cheapest; please report this")
        if run.finished:
            return cost
        bound = run.objective_bound
        return math.floor(bound) if bound is not None and math.isfinite(bound) else -NEVER


def _least_cost(part: Part) -> int:
    return int(np.minimum(part.item_costs, 0).sum())


def _is_plain_cover(part: Part) -> bool:
    """Whether items cost the same, and any test that is missed costs two of them or more."""
    cost = part.item_costs[0]
    if part.size != ANY_SIZE or cost <= 0:
        return False
    return bool(part.miss_costs.min() >= 2 * cost and (part.item_costs == cost).all())


def _suits_tiers(part: Part) -> bool:
    positives = np.count_nonzero(part.miss_costs > 0)
    has_few = positives < len(part.miss_costs) and positives <= tuning.TIERED_POSITIVES
    return bool(has_few and part.size == ANY_SIZE and part.item_costs.min(initial=1) > 0)
