"""The optimal decoder, from the proof of Theorem 5: a uniform draw from A_y."""

import random
from fractions import Fraction
from itertools import islice

from sgt_exact.counting.budget import Budget
from sgt_exact.counting.census import Census
from sgt_exact.decoding.decoders import Settings
from sgt_exact.problem.instance import Instance, known_d
from sgt_exact.problem.satisfying import confirm
from sgt_exact.problem.solution import Solution
from sgt_exact.problem.status import Status
from sgt_exact.runtime.arguments import generator
from sgt_exact.runtime.deadline import Deadline
from sgt_exact.runtime.errors import NotFinishedError
from sgt_exact.search import covers
from sgt_exact.search.cover import Cover
from sgt_exact.search.minimum import minimum_cover


def solve_optimal(
    instance: Instance, cover: Cover, deadline: Deadline, settings: Settings
) -> Solution:
    """Decode a consistent instance. If the count is cut short, return some satisfying set."""
    d = known_d(instance, None, "the optimal decoder")
    # NumPy cannot draw below a number of more than 64 bits.
    rng = random.Random(generator(settings.seed).bytes(16))
    try:
        census = Census(cover, d, Budget(deadline))
        items, count = census.draw(rng), census.count
    except NotFinishedError:
        items, count = minimum_cover(cover, deadline, target=d).items, None
        taken = set(items)
        spare = (item for item in cover.items.tolist() if item not in taken)
        items += islice(spare, max(0, d - len(items)))
    confirm(instance, items)
    return Solution(
        decoder="optimal",
        status=Status.TIME_LIMIT if count is None else Status.OPTIMAL,
        defectives=tuple(sorted(items)),
        satisfying=True,
        lower_bound=len(covers.definite(cover)),
        unique=None if count is None else count == 1,
        success_probability=None if count is None else Fraction(1, count),
    )
