"""Hypothesis strategies, which shrink toward few items, few tests and empty pools."""

from collections import Counter

from hypothesis import strategies as st

from sgt_exact.problem.design import Design
from sgt_exact.problem.instance import Instance
from sgt_exact.runtime.arguments import optional_cap, whole
from sgt_exact.testing.planting import SHAPES, planted, word_boundaries


def designs(
    *,
    min_n: int = 1,
    max_n: int = 9,
    min_tests: int = 0,
    max_tests: int = 8,
    gamma: int | None = None,
    rho: int | None = None,
    repeats: bool = True,
) -> st.SearchStrategy[Design]:
    """Draw designs that keep the caps, with empty pools and untested items among them.

    With `repeats`, an item may draw a test twice, as in the near-constant design.
    """
    sizes = st.integers(whole("min_n", min_n), whole("max_n", max_n, least=min_n))
    test_counts = st.integers(
        whole("min_tests", min_tests), whole("max_tests", max_tests, least=min_tests)
    )
    gamma, rho = optional_cap("gamma", gamma), optional_cap("rho", rho)

    @st.composite
    def design(draw: st.DrawFn) -> Design:
        n, tests = draw(sizes), draw(test_counts)
        held: Counter[int] = Counter()
        draws = []
        for _ in range(n):
            room = [test for test in range(tests) if rho is None or held[test] < rho]
            joined: list[int] = []
            if room:
                most = gamma or tests
                joined = draw(st.lists(st.sampled_from(room), max_size=most, unique=not repeats))
            held.update(set(joined))
            draws.append(joined)
        return Design.from_items(draws, tests=tests, gamma=gamma, rho=rho)

    return design()


def instances(
    design: Design | st.SearchStrategy[Design] | None = None,
    *,
    min_d: int = 0,
    max_d: int | None = None,
    missing: bool = False,
    errors: bool = False,
) -> st.SearchStrategy[Instance]:
    """Draw instances that hold their truth, on one design or on those of a strategy.

    With `missing`, some tests have no result. With `errors`, some results are wrong, so that
    the outcomes may be inconsistent.
    """
    whole("min_d", min_d)
    if max_d is not None:
        whole("max_d", max_d, least=min_d)
    if design is None:
        design = designs(min_n=max(min_d, 1), max_n=max(min_d, 9))
    source = st.just(design) if isinstance(design, Design) else design

    @st.composite
    def instance(draw: st.DrawFn) -> Instance:
        drawn = draw(source.filter(lambda candidate: candidate.n >= min_d))
        d = draw(st.integers(min_d, drawn.n if max_d is None else min(max_d, drawn.n)))
        truth = draw(st.permutations(range(drawn.n)))[:d]
        outcomes: list[bool | None] = drawn.outcomes_of(truth).tolist()
        if drawn.tests:
            some_tests = st.sets(st.integers(0, drawn.tests - 1), max_size=3)
            for test in draw(some_tests) if errors else ():
                outcomes[test] = not outcomes[test]
            for test in draw(some_tests) if missing else ():
                outcomes[test] = None
        return Instance(drawn, outcomes, d=d, truth=truth)

    return instance()


def varied_instances(
    *, min_n: int = 1, max_n: int = 300, min_tests: int = 0, max_tests: int = 300
) -> st.SearchStrategy[Instance]:
    """Draw instances that are quick to solve but likely to expose a bug. Each holds its truth.

    They have many defectives, ties, duplicate columns, and covers on which a greedy choice fails.
    The numbers of items and of tests are often near the size of a machine word or a multiple of it,
    both before and after COMP. Every outcome is right, and none is missing.
    """
    whole("max_n", max_n, least=whole("min_n", min_n))
    whole("max_tests", max_tests, least=whole("min_tests", min_tests))

    @st.composite
    def instance(draw: st.DrawFn) -> Instance:
        n, tests = draw(_sizes(min_n, max_n)), draw(_sizes(min_tests, max_tests))
        # Drawn against the same limits, so that they stay as they are while n and T shrink.
        uncleared, positive = draw(_sizes(0, max_n)), draw(_sizes(0, max_tests))
        shape, seed = draw(st.sampled_from(list(SHAPES))), draw(st.integers(0, 255))
        return planted(n, tests, min(uncleared, n), min(positive, tests), shape, seed)

    return instance()


@st.composite
def _sizes(draw: st.DrawFn, least: int, most: int) -> int:
    # A boundary is a size rounded down, so that it shrinks as any other size does.
    size, back = draw(st.integers(least, most)), draw(st.integers(0, 5))
    edges = [edge for edge in word_boundaries(size) if edge >= least][-3:]
    return edges[back % len(edges)] if back >= 3 and edges else size
