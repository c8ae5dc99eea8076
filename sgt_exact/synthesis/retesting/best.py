"""The fewest new pools after which only one satisfying set remains."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, count

import numpy as np

from sgt_exact.problem import sparse
from sgt_exact.problem.design import Design
from sgt_exact.problem.instance import Instance
from sgt_exact.problem.status import Status
from sgt_exact.runtime.arguments import optional_cap, whole
from sgt_exact.runtime.arithmetic import ceil_div
from sgt_exact.runtime.deadline import Deadline
from sgt_exact.runtime.errors import InvalidValueError, NotFinishedError, SolverError
from sgt_exact.search import covers
from sgt_exact.synthesis.annealing.moves import Caps
from sgt_exact.synthesis.retesting.candidates import (
    Items,
    independent_parts,
    joined,
    joint_sizes,
)
from sgt_exact.synthesis.retesting.clashes import clashes_among
from sgt_exact.synthesis.retesting.floors import by_counting
from sgt_exact.synthesis.retesting.search import Search
from sgt_exact.synthesis.retesting.starts import ready_pools

_STEPS_WITHOUT_LIMIT = 4e10  # About a minute.
_SHARE_FOR_LISTING, _LEAST_LISTING_SECONDS = 0.8, 0.2
_EFFORT_GROWTH, _SETS_SAMPLED = 3, 10_000
_LABEL = re.compile(r"follow[\W_]*up[\W_]*(\d{1,99})", re.IGNORECASE)


@dataclass(frozen=True)
class FollowUp:
    """The result of `follow_up`: the pools to run next, and a bound on any other choice.

    Attributes
    ----------
    design
        The new pools alone. Its items and their labels are the instance's.
    lower_bound
        No fewer pools would do.
    """

    design: Design
    lower_bound: int

    @property
    def tests(self) -> int:
        """The number of new pools."""
        return self.design.tests

    @property
    def status(self) -> Status:
        """`optimal` if one pool fewer is impossible; `time_limit` if a limit left that open."""
        return Status.OPTIMAL if self.lower_bound == self.tests else Status.TIME_LIMIT

    @property
    def pipetted(self) -> Design:
        """The same pools over just the items that are in them, each labelled as in the instance.

        Saved with ``layout="pairs"``, it is the pipetting list.
        """
        items = self.design.tests_per_item.nonzero()[0].tolist()
        return Design.from_items(
            map(self.design.tests_of, items),
            tests=self.tests,
            item_labels=list(map(self.design.item_label, items)),
            test_labels=self.design.test_labels,
        )


def follow_up(
    instance: Instance,
    d_max: int,
    *,
    gamma: int | None = None,
    rho: int | None = None,
    time_limit: float | None = None,
) -> FollowUp:
    """Find the fewest pools, run at once, that leave one satisfying set of at most d_max items.

    All such sets, minimal or not, get different outcomes on the new pools. There are never more
    pools than items in doubt, and there are none if only one set fits.

    Parameters
    ----------
    instance
        The first run.
    d_max
        The most defectives that there can be.
    gamma, rho
        The most new pools that an item may join, and the most items that a new pool may hold.
    time_limit
        Seconds. With None, the search ends at a proof, or after a fixed amount of work that takes
        about a minute.

    Raises
    ------
    InconsistentError
        If no set explains the outcomes.
    InvalidValueError
        If every satisfying set has more than d_max items.

    Notes
    -----
    The new pools are labelled "Follow-up 1" and so on, going on from any earlier follow-up.

    The search lists the sets of each component, and leaves out the items that are in none or all of
    them. It starts from the best construction, which at worst tests each item alone, and simulated
    annealing then takes pools away. The lower bound starts from counting arguments that allow for
    gamma and rho. With up to 2,000 sets, CP-SAT raises it by refuting one number of pools after
    another.

    With more than 200,000 sets, or 3 million items in all of them, each component gets pools of its
    own. A component whose own sets are too many to list, in that room or in the time, gets a
    disjunct construction or single tests. However short the time limit, the listing gets 0.2 s, so
    that small cases have their construction, bound and errors. If the smallest size is not proved
    in time, the lower bound is 0.

    Examples
    --------
    >>> import sgt_exact as sgt
    >>> plan = follow_up(sgt.Instance(sgt.Design.from_pools([range(8)], n=8), [1]), d_max=1)
    >>> plan.tests, str(plan.status)
    (3, 'optimal')
    """
    budget = _STEPS_WITHOUT_LIMIT if time_limit is None else math.inf
    deadline, d_max = Deadline(time_limit, max_steps=budget), whole("d_max", d_max)
    caps = Caps(optional_cap("gamma", gamma), optional_cap("rho", rho))
    cover = covers.consistent_cover(instance)
    seconds = max(deadline.remaining * _SHARE_FOR_LISTING, _LEAST_LISTING_SECONDS)
    listing = Deadline(seconds, max_steps=budget)
    each, spare = independent_parts(cover, d_max, listing)
    searches = [Search(part, ready_pools(part, caps), caps) for part in each]
    parts = [search.candidates for search in searches]
    counting = Deadline(max(deadline.remaining, _LEAST_LISTING_SECONDS))
    sizes = joint_sizes(parts, spare, counting)
    floor = by_counting(sizes, caps.gamma)
    if len(parts) > 1 and not counting.expired and (together := joined(parts, sizes, spare)):
        # The parts are quicker to search, but a pool that spans several can save some more.
        _improve(searches, [1], deadline)
        floor = max(floor, _floor_of(searches, caps))
        searches = [Search(together, _pools_of(searches), caps)]
    if len(searches) == 1:
        searches[0].lower_bound = max(searches[0].lower_bound, floor)
    _improve(searches, (_EFFORT_GROWTH**turn for turn in count()), deadline)
    return FollowUp(
        _checked(searches, instance.design, caps), max(floor, _floor_of(searches, caps))
    )


def _improve(searches: Sequence[Search], efforts: Iterable[int], deadline: Deadline) -> None:
    with suppress(NotFinishedError):
        for effort in efforts:
            if not any(search.is_open for search in searches):
                return
            for search in searches:
                search.shrink(effort, deadline)
            for search in searches:
                search.prove(effort, deadline)


def _pools_of(searches: Sequence[Search]) -> list[Items]:
    return [pool for search in searches for pool in search.pools]


def _floor_of(searches: Sequence[Search], caps: Caps) -> int:
    """Each part needs its own number of pools, and one pool serves at most rho parts."""
    floors = [search.lower_bound for search in searches]
    return max([*floors, ceil_div(sum(floors), caps.rho) if caps.rho else 0])


def _checked(searches: Sequence[Search], first: Design, caps: Caps) -> Design:
    for search in searches:
        # Pools for a list that was cut short are disjunct, which has been checked in itself.
        sets = search.candidates.sets[: None if search.candidates.is_complete else _SETS_SAMPLED]
        if any(clashes_among(sets, search.pools)):
            raise SolverError("the new pools do not tell two sets apart; please report this")
    # There can be a million pools of one item, which are quicker left as they are.
    pools = sorted(tuple(sorted(pool)) if pool[1:] else pool for pool in _pools_of(searches))
    sizes = np.fromiter(map(len, pools), np.int64)
    rows = sparse.from_lengths(sizes, np.fromiter(chain.from_iterable(pools), np.uint32))
    try:
        return Design(
            sparse.transposed(rows, first.n),
            tests=len(pools),
            gamma=caps.gamma,
            rho=caps.rho,
            item_labels=first.item_labels,
            test_labels=_new_labels(first, len(pools)),
        )
    except InvalidValueError as error:
        raise SolverError(f"the new pools break a cap; please report this: {error}") from error


def _new_labels(first: Design, pools: int) -> list[str]:
    """Go on from the numbers of any earlier follow-up."""
    matches = (_LABEL.fullmatch(label.strip()) for label in first.test_labels or ())
    last = max((int(match[1]) for match in matches if match), default=0)
    return [f"Follow-up {last + number}" for number in range(1, pools + 1)]
