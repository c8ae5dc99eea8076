"""The memory that an instance's own arrays and its answer take, before any table or search."""

import math
from itertools import chain, repeat

import numpy as np

from sgt_exact.counting.budget import Budget
from sgt_exact.problem.instance import Instance
from sgt_exact.problem.outcomes import NEGATIVE, POSITIVE
from sgt_exact.runtime.kernels.arrays import Floats
from sgt_exact.search.comp import draws_of
from sgt_exact.search.cover import cover_size

# For each item and test of the design, and more for each that has a probability of its own.
_ITEM_BYTES, _TEST_BYTES, _OWN_CHANCE_BYTES = 8, 80, 32
FIGURE_BYTES = 8  # For an item's place in an array or a tuple.
# For each item that is not cleared, more if it is in a test, and for each of its memberships.
_OPEN_ITEM_BYTES, _TESTED_ITEM_BYTES, _MEMBERSHIP_BYTES = 21, 50, 40
_RUN_BYTES = 72  # For a float, and for the lists from which it is repeated.


def hold_evidence(instance: Instance, budget: Budget) -> None:
    """Allow for what the outcomes leave open, and for the copies of it that reductions make."""
    if budget.deadline.room == math.inf:
        return
    design, model = instance.design, instance.assumptions
    own_chances = sum(len(own) for own in vars(model).values() if isinstance(own, tuple))
    budget.hold(
        _ITEM_BYTES * design.n + _TEST_BYTES * design.tests + _OWN_CHANCE_BYTES * own_chances
    )
    clears = model.miss_costs(instance.codes) == -np.inf
    outcomes = np.where(clears, NEGATIVE, POSITIVE).astype(instance.codes.dtype)
    items, memberships = cover_size(draws_of(design), outcomes)
    tested = _TESTED_ITEM_BYTES * min(items, memberships)
    budget.hold(_OPEN_ITEM_BYTES * items + tested + _MEMBERSHIP_BYTES * memberships)


def as_tuple(values: Floats, budget: Budget) -> tuple[float, ...]:
    """Return Python's floats. Equal neighbours share one, as most items of a large screen can."""
    is_first = np.ones(len(values), np.bool_)
    np.not_equal(values[1:], values[:-1], out=is_first[1:])
    budget.hold(_RUN_BYTES * int(np.count_nonzero(is_first)))
    firsts = np.flatnonzero(is_first)
    lengths = np.diff(firsts, append=len(values))
    return tuple(chain.from_iterable(map(repeat, values[firsts].tolist(), lengths.tolist())))
