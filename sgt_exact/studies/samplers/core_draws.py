"""The kernels that draw a core.

Only the defectives draw among all T tests, and W of those come out positive. Each other item then
survives COMP with a chance that depends on W alone, and a survivor's draws are uniform on the W.
That chance is (W/T)^γ in the near-constant family, C(W,γ)/C(T,γ) in the constant one, and
(1−p)^(T−W) in the Bernoulli one. At a prevalence, d is first drawn from the binomial distribution.
The items and tests are shuffled, so that ties do not favour the truth.
"""

import math
from typing import Annotated, NamedTuple

from sgt_exact.decoding.rows import COMP, DD, STEPS_PER_CALL
from sgt_exact.problem.sparse import Rows
from sgt_exact.runtime.kernels.arrays import Flags, Index, Integers, flags, indices, integers
from sgt_exact.runtime.kernels.jit import in_place, inner, kernel
from sgt_exact.runtime.kernels.primitives import row
from sgt_exact.runtime.kernels.streams import (
    binomial,
    failures_before_success,
    new_stream,
    shuffled,
    uniform_below,
)
from sgt_exact.studies.samplers.scoring import UNDECIDED, score_trial

NEAR_CONSTANT, CONSTANT, BERNOULLI = range(3)
OVERSIZED = -1
_STEPS_PER_DRAW = 20


class Law(NamedTuple):
    """A point, the most items that one core may have, and the key of the random numbers.

    Of `d` and `prevalence`, the one that is not the prior is 0.
    """

    family: int
    n: int
    d: int
    prevalence: float
    tests: int
    gamma: int
    p: float
    failures: Integers  # The `failure_table` of p.
    most_items: int
    key: int


class Core(NamedTuple):
    """The draws of the items that COMP leaves, the number of positive tests, and the defectives."""

    draws: Rows
    tests: int
    truth: Integers


class _Drawn(NamedTuple):
    """A core before it is shuffled, which changes nothing for COMP and DD."""

    defectives: Rows
    others: Rows
    tests: int


@kernel
def score_cores(law: Law, first: int, decoders: Integers, mistakes: Annotated[Integers, 3]) -> int:
    """Do what `score_stack` does, for the trials numbered from `first`."""
    goes_past_dd = False
    for decoder in decoders:
        goes_past_dd |= decoder != COMP and decoder != DD
    done = steps = 0
    while done < len(mistakes) and steps < STEPS_PER_CALL:
        stream = new_stream(law.key, first + done)
        drawn = _draw(law, stream)
        if drawn.tests == OVERSIZED:
            for place in range(len(decoders)):
                mistakes[done, place, 0] = UNDECIDED
            return done + 1
        survivors, missed = (
            len(drawn.others.start) - 1,
            _missed_by_dd(drawn, flags(drawn.tests, False)),
        )
        size = len(drawn.defectives.members) + len(drawn.others.members) + survivors + missed
        steps += _STEPS_PER_DRAW * (size + 1)
        if missed and goes_past_dd:
            core = _shuffled(drawn, stream)
            steps += score_trial(core.draws, core.tests, core.truth, decoders, mistakes[done])
        else:  # Where DD finds every defective, so does each decoder that starts from it.
            for place in range(len(decoders)):
                mistakes[done, place, 0] = survivors if decoders[place] == COMP else 0
                mistakes[done, place, 1] = missed if decoders[place] == DD else 0
        done += 1
    return done


@kernel
def draw_core(law: Law, index: int) -> Core:
    """Draw one trial. If it would have too many items, its `tests` is `OVERSIZED`."""
    stream = new_stream(law.key, index)
    drawn = _draw(law, stream)
    if drawn.tests == OVERSIZED:
        return Core(drawn.defectives, OVERSIZED, integers(0, 0))
    return _shuffled(drawn, stream)


@inner
def _draw(law: Law, stream: Integers) -> _Drawn:
    d = law.d + binomial(stream, law.n, law.prevalence, law.most_items)
    defectives, positive = _draw_rows(law, stream, d, law.tests, 0)
    survivors = binomial(stream, law.n - d, _survival(law, positive), law.most_items)
    if d + survivors > law.most_items:
        return _Drawn(defectives, defectives, OVERSIZED)
    others, _ = _draw_rows(law, stream, survivors, positive, positive)
    return _Drawn(defectives, others, positive)


@in_place
def _missed_by_dd(drawn: _Drawn, is_shared: Flags) -> int:
    """Count the defectives that have no test to themselves."""
    d, known = len(drawn.defectives.start) - 1, 0
    for item in range(d):
        earlier = known  # Tests are numbered as they are first drawn.
        for test in row(drawn.defectives, item):
            is_shared[test] = test < earlier
            known = max(known, test + 1)
    for test in drawn.others.members:
        is_shared[test] = True
    missed = 0
    for item in range(d):
        is_masked = True
        for test in row(drawn.defectives, item):
            is_masked &= is_shared[test]
        missed += is_masked
    return missed


@inner
def _shuffled(drawn: _Drawn, stream: Integers) -> Core:
    """Decoders break ties by position, so no item's or test's may hint at the truth."""
    defectives, others, positive = drawn
    d = len(defectives.start) - 1
    order, names = shuffled(stream, d + len(others.start) - 1), shuffled(stream, positive)
    start, truth = indices(len(order) + 1), integers(d, 0)
    members = indices(len(defectives.members) + len(others.members))
    start[0] = size = 0
    for place in range(len(order)):
        item = order[place]
        if item < d:
            truth[item] = place
        for test in row(defectives, item) if item < d else row(others, item - d):
            members[size] = names[test]
            size += 1
        start[place + 1] = size
    return Core(Rows(start, members), positive, truth)


@inner
def _draw_rows(law: Law, stream: Integers, count: int, tests: int, known: int) -> tuple[Rows, int]:
    """Let some items draw among `tests`, of which the first `known` have been drawn before.

    Returns the draws, and how many tests are known after them.
    """
    start = indices(count + 1)
    _draw_degrees(law, stream, start, tests)
    draws = Rows(start, indices(start[count]))
    if law.family == NEAR_CONSTANT:
        return draws, _draw_with_repeats(stream, draws.members, tests, known)
    last_item = integers(min(tests, known + start[count]), -1)
    return draws, _draw_without_repeats(stream, draws, tests, known, last_item)


@in_place
def _draw_degrees(law: Law, stream: Integers, start: Index, tests: int) -> None:
    """Given how many tests an item of a Bernoulli design joins, they are a uniform set."""
    start[0] = 0
    if law.family == BERNOULLI and 0 < law.p < 1:
        # One loop draws every item's `binomial`, since the end of each would be mispredicted.
        log_failure, done, size, left = math.log1p(-law.p), 0, 0, tests
        while done < len(start) - 1:
            left -= failures_before_success(stream, log_failure, law.failures) + 1
            start[done + 1] = size
            size += left >= 0
            done += left < 0
            left = tests if left < 0 else left
        return
    degree = int(law.p) * tests if law.family == BERNOULLI else law.gamma
    for item in range(len(start)):
        start[item] = item * degree


@in_place
def _draw_with_repeats(stream: Integers, members: Index, tests: int, known: int) -> int:
    """The tests that nobody has drawn are all alike, so a new one just takes the next number."""
    for draw in range(len(members)):
        test = members[draw] = min(uniform_below(stream, tests), known)
        known += test == known
    return known


@in_place
def _draw_without_repeats(
    stream: Integers, draws: Rows, tests: int, known: int, last_item: Integers
) -> int:
    for item in range(len(draws.start) - 1):
        for draw in range(draws.start[item], draws.start[item + 1]):
            test = min(uniform_below(stream, tests), known)
            while last_item[test] == item:
                test = min(uniform_below(stream, tests), known)
            known += test == known
            draws.members[draw], last_item[test] = test, item
    return known


@in_place
def _survival(law: Law, positive: int) -> float:
    """Return the chance that an item is in no negative test."""
    if positive == law.tests:
        return 1.0
    if law.family == BERNOULLI:
        return math.exp((law.tests - positive) * math.log1p(-law.p)) if law.p < 1 else 0.0
    chance = 1.0
    for draw in range(law.gamma):
        used = draw if law.family == CONSTANT else 0
        chance *= max(positive - used, 0) / (law.tests - used)
    return chance
