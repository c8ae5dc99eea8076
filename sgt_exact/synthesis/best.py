"""The best design for a budget of tests, or the fewest tests that reach a success."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction

from sgt_exact.problem.assumptions import NOTHING_ASSUMED
from sgt_exact.problem.choices import BUILT_IN_DECODERS, DECODERS, DecoderName
from sgt_exact.problem.design import Design
from sgt_exact.problem.html_tables import ShownAsTable
from sgt_exact.problem.labels import counted
from sgt_exact.problem.limits import check_limit
from sgt_exact.problem.status import Status
from sgt_exact.runtime.arguments import (
    Seed,
    generator,
    listed,
    one_of,
    optional_cap,
    positions,
    probability,
    whole,
)
from sgt_exact.runtime.arithmetic import ceil_div
from sgt_exact.runtime.deadline import Deadline
from sgt_exact.runtime.errors import InvalidValueError, SolverError
from sgt_exact.runtime.labelled import Axis
from sgt_exact.synthesis import appraisal, orderly
from sgt_exact.synthesis.appraisal import Success
from sgt_exact.synthesis.demands import Demands
from sgt_exact.synthesis.improving import better_designs

MAX_ITEMS = 100_000
_LATE_SECONDS = 0.6

_TRIALS, _FAILURES_TO_SEE, _MOST_TRIALS = 100_000, 30, 1_000_000
_SETS_TO_STATE, _SETS_TO_CHOOSE, _SETS_A_SECOND = 20_000_000, 300_000, 1_000_000
_PROOF_STEPS = 5e9
_PROBING = 0.03  # Of the effort, for each number of tests that is only tried.
_REPEATS_WITHOUT_GAMMA = 8  # How many tests an item may need, at worst, to outvote wrong ones.
# Shares of the time that is left.
_FOR_SEARCHING, _FOR_A_PROBE, _BEFORE_A_PROOF = 0.85, 0.08, 0.2


@dataclass(frozen=True, kw_only=True)
class BestDesign(ShownAsTable):
    """The result of `best_design`.

    Attributes
    ----------
    design
        The best design found.
    status
        `optimal` only if it is proved that no design does better or, given a success, that fewer
        tests cannot reach it. It is `time_limit` if a proof was begun and cut short, and otherwise
        `heuristic`.
    decoder
        The decoder that the success is for.
    success
        The probability that it returns exactly the defective set. It is a `Fraction` if `exact`.
    interval, trials
        Otherwise, the success is the share of so many trials, which the search never saw, and
        this is its 95% interval.
    upper_bound
        A success that no design with these tests can beat: the counting bound, or less if proved.
    """

    design: Design
    status: Status
    decoder: str
    success: Fraction | float
    interval: tuple[float, float] | None
    trials: int | None
    upper_bound: Fraction | float | None

    @property
    def exact(self) -> bool:
        """Whether the success is exact, and not an estimate."""
        return self.interval is None

    @property
    def tests(self) -> int:
        """The number of tests."""
        return self.design.tests


def best_design(
    *,
    n: int,
    tests: int | None = None,
    success: float | None = None,
    d: int | None = None,
    prevalence: float | None = None,
    sensitivity: float = 1,
    specificity: float = 1,
    gamma: int | None = None,
    rho: int | None = None,
    decoder: DecoderName | None = None,
    apart: Iterable[tuple[int, int]] = (),
    time_limit: float | None = None,
    seed: Seed = 0,
    progress: Callable[[Design], object] = lambda design: None,
) -> BestDesign:
    """Find the design on which a decoder is most often exactly right.

    At small n the answer is proved. At any size, its success is exact or has an interval.

    Parameters
    ----------
    tests, success
        Give the number of tests, or else the success for which to find the fewest.
    d, prevalence, sensitivity, specificity
        As for `simulate`, with one number for all items or tests.
    gamma, rho
        The most tests that an item may join, and the most items that a test may hold.
    decoder
        By default "sss", or "most_likely" if tests can be wrong. Only "optimal" may be given an
        item that is in no test.
    apart
        Pairs of items that may share no test.
    time_limit
        Seconds. With None, the search does a fixed amount of work, so that a seed repeats.
    progress
        Called often with the best design so far, which is how to keep it through Ctrl-C.

    Raises
    ------
    NotFinishedError
        If tests are imperfect, and time runs out before any design reaches the target `success`.

    Notes
    -----
    It takes up to 100,000 items. A proof is tried only with d and perfect tests, by the orderly
    generation that `smallest_design` describes.

    The success is exact if the design is plainly disjunct, or if there is time to try every case
    and there are at most 20 million sets of d items or 4,096 outcomes. Otherwise it comes from
    100,000 trials, or up to a million for a target `success` very near 1. Where decoding is slow
    there are fewer, and any that are left undecided count as failures. A target counts as reached
    if the exact success, or the whole of its interval, reaches it.

    Examples
    --------
    >>> found = best_design(n=6, tests=4, d=2, gamma=2, decoder="optimal")
    >>> found.success, str(found.status)
    (Fraction(4, 5), 'optimal')
    """
    deadline = Deadline(time_limit)
    model = {
        "d": d,
        "prevalence": prevalence,
        "sensitivity": sensitivity,
        "specificity": specificity,
    }
    demands = demands_of(n, tests, model, gamma=gamma, rho=rho, decoder=decoder, apart=apart)
    return DesignSearch(demands, success, deadline, seed, progress).run()


def demands_of(
    n: int,
    tests: int | None,
    given: dict[str, float | None],
    *,
    gamma: int | None,
    rho: int | None,
    decoder: str | None,
    apart: Iterable[tuple[int, int]] = (),
) -> Demands:
    """Check a request. Its tests are 0 if their number is to be found."""
    check_limit("items", n := whole("n", n, least=1), MAX_ITEMS, "draw a regular_design")
    for name in ("prevalence", "sensitivity", "specificity"):
        if given.get(name) is not None:
            probability(name, given[name], closed=True)
    model = NOTHING_ASSUMED.overridden(Axis("item", n), Axis("test", 0), **given)  # type: ignore[arg-type]
    model.require_prior("a design")
    decoder = decoder or ("sss" if model.are_tests_perfect else "most_likely")
    if one_of("decoder", decoder, BUILT_IN_DECODERS) == "optimal" and model.d is None:
        raise InvalidValueError(
            "the optimal decoder needs d; with a prevalence, choose most_likely"
        )
    if decoder in DECODERS and not model.are_tests_perfect:
        raise InvalidValueError(f"{decoder} takes every test to be right; choose most_likely")
    pairs = [sorted(positions("apart", pair, n).tolist()) for pair in listed("apart", apart)]
    if odd := [pair for pair in pairs if len(set(pair)) != len(pair) or len(pair) != 2]:
        raise InvalidValueError(f"apart has {odd[0]}; give pairs of two different items")
    demands = Demands(
        n=n,
        tests=0 if tests is None else whole("tests", tests, least=1, most=10 * MAX_ITEMS),
        model=model,
        decoder=decoder,
        gamma=optional_cap("gamma", gamma),
        rho=optional_cap("rho", rho),
        apart=tuple(sorted({(first, second) for first, second in pairs})),
    )
    if 0 < demands.tests < (needed := _tests_to_hold(demands)):
        raise InvalidValueError(
            f"{counted(demands.tests, 'pool')} of at most {rho} cannot hold {n:,} items; "
            f"raise tests to {needed:,}, or rho to {ceil_div(n, demands.tests):,}"
        )
    return demands


def _tests_to_hold(demands: Demands) -> int:
    return 1 if demands.may_leave_untested else ceil_div(demands.n, demands.rho or demands.n)


class DesignSearch:
    """One search. `best` is always a design that meets the demands, once there is any.

    `effort` scales the fixed amount of work that is done where there is no time limit.
    """

    def __init__(
        self,
        demands: Demands,
        success: float | None,
        deadline: Deadline,
        seed: Seed,
        progress: Callable[[Design], object] = lambda design: None,
        effort: float = 1.0,
    ) -> None:
        if (success is None) == (demands.tests == 0):
            raise InvalidValueError(
                "give either tests, or the success for which to find the fewest"
            )
        self._target = None
        if success is not None:
            self._target = appraisal.decimal(float(probability("success", success, closed=True)))
        self._demands, self._deadline, self._progress = demands, deadline, progress
        self._effort, self._status = effort, Status.HEURISTIC
        # The stated success comes from a stream that no choice has depended on.
        self._searching, self._choosing, self._stating = generator(seed).spawn(3)
        self._proved: dict[int, Fraction] = {}  # The best success with each number of tests.
        self.best: Design | None = None

    def run(self) -> BestDesign:
        """Search, and appraise what was found."""
        searching = Deadline(_FOR_SEARCHING * self._deadline.remaining)
        if self._target is not None:
            self._find_fewest_tests(self._target, searching)
        elif self._design_with(self._demands.tests, searching, self._effort) is None:
            raise InvalidValueError(
                f"no design of {counted(self._demands.tests, 'test')} was found that keeps those "
                "pairs apart; raise tests or rho, or keep fewer pairs apart"
            )
        return self.result()

    def result(self, *, hurried: bool = False) -> BestDesign:
        """Appraise the best design so far. After Ctrl-C, that should be `hurried`."""
        assert self.best is not None
        design, demands = self.best, replace(self._demands, tests=self.best.tests)
        deadline = Deadline(1 if hurried else max(self._deadline.remaining, 0.2))
        most_sets = min(_SETS_TO_STATE * self._effort, _SETS_A_SECOND * deadline.remaining)
        found = appraisal.exact(design, demands, most_sets=most_sets) or appraisal.by_trials(
            design, demands, self._stating, deadline, trials=self._trials
        )
        if self._target is None:
            is_proved = found.interval is None and found.value >= self._bound(design.tests)
        else:
            is_enough = found.interval is None and found.value >= self._target
            is_proved = is_enough and self._is_too_few(design.tests - 1, self._target)
        return BestDesign(
            design=design,
            status=Status.OPTIMAL if is_proved else self._status,
            decoder=demands.decoder,
            success=found.value,
            interval=found.interval,
            trials=found.trials,
            upper_bound=self._bound(design.tests),
        )

    @property
    def _trials(self) -> int:
        failure = 1 - (self._target or 0)
        wanted = math.ceil(_FAILURES_TO_SEE / failure) if failure else 0
        return min(max(round(_TRIALS * min(self._effort, 1)), wanted), _MOST_TRIALS)

    def _bound(self, tests: int) -> Fraction | float:
        if tests in self._proved:
            return self._proved[tests]
        return appraisal.upper_bound(
            self._demands.n, tests, self._demands.model, self._demands.gamma
        )

    def _is_too_few(self, tests: int, target: Fraction) -> bool:
        return tests < _tests_to_hold(self._demands) or self._bound(tests) < target

    def _design_with(self, tests: int, deadline: Deadline, effort: float) -> Design | None:
        """Anneal, and then if the size allows and the effort is whole, prove."""
        demands, design = replace(self._demands, tests=tests), None
        is_provable = effort >= self._effort and orderly.can_prove(demands)
        annealing = Deadline(deadline.remaining * (_BEFORE_A_PROOF if is_provable else 1))
        for better in better_designs(demands, annealing, self._searching, effort):
            design = self._keep(better, demands) or design
        if not is_provable or design is None:
            return design
        sets = math.comb(demands.n, demands.model.d or 0)
        if (start := appraisal.exact(design, demands, most_sets=sets)) is None:
            return design
        is_proved, is_endless = start.value >= self._bound(tests), deadline.remaining == math.inf
        proving = Deadline(max_steps=_PROOF_STEPS * effort) if is_endless else deadline
        if not is_proved:
            for better, is_proved in orderly.prove_best(demands, int(start.value * sets), proving):  # noqa: B007
                design = self._keep(better, demands) or design
        if not is_proved:
            self._status = Status.TIME_LIMIT
        elif best := appraisal.exact(design, demands, most_sets=sets):
            self._proved[tests] = Fraction(best.value)
        return design

    def _keep(self, design: Design | None, demands: Demands) -> Design | None:
        if design is not None:
            if not demands.are_met_by(design):
                raise SolverError("the search broke the design's own limits; please report this")
            design = replace(design, gamma=demands.gamma, rho=demands.rho)
            self.best = design if self._target is None else self.best
        if self.best is not None:
            self._progress(self.best)
        return design

    def _find_fewest_tests(self, target: Fraction, deadline: Deadline) -> None:
        """Bisect by quick searches, and then take tests away for as long as a full search can."""
        demands = self._demands
        repeats = 1 if demands.model.are_tests_perfect else demands.gamma or _REPEATS_WITHOUT_GAMMA
        most, too_few = demands.n * repeats, _tests_to_hold(demands) - 1

        def is_enough(tests: int, effort: float = _PROBING, share: float = _FOR_A_PROBE) -> bool:
            if self._is_too_few(tests, target):
                return False
            own = Deadline(share * deadline.remaining)
            design = self._design_with(tests, own, effort * self._effort)
            if design is None or self._chosen_success(design, target, deadline).floor < target:
                return False
            self._progress(design)
            self.best = design
            return True

        # It is worth a little more time to find some design, in longer strides.
        late = Deadline(deadline.remaining + _LATE_SECONDS)

        def more_than(tests: int) -> int:
            if late.expired and demands.model.are_tests_perfect:
                return most  # Testing singly needs no search.
            if late.expired:
                raise self._deadline.unfinished("the search for a design with that success was")
            return min(most, tests + (tests if deadline.expired else tests // 2) + 1)

        while not is_enough(enough := more_than(too_few)):
            if (too_few := enough) == most:
                raise InvalidValueError(
                    f"no design of up to {counted(most, 'test')} was found that succeeds "
                    f"{float(target):.6g} of the time; lower the success, or raise gamma"
                )
        while enough - too_few > 1 + enough // 200 and not deadline.expired:
            middle = (enough + too_few) // 2
            enough, too_few = (middle, too_few) if is_enough(middle) else (enough, middle)
        step = 1 + enough // 100
        while not deadline.expired and is_enough(enough - step, effort=1, share=0.5):
            enough -= step

    def _chosen_success(self, design: Design, target: Fraction, deadline: Deadline) -> Success:
        demands = replace(self._demands, tests=design.tests)
        most_sets = _SETS_TO_CHOOSE if target < 1 else _SETS_TO_STATE
        own = Deadline(max(_FOR_A_PROBE * deadline.remaining, 0.1))
        return appraisal.exact(design, demands, most_sets=most_sets) or appraisal.by_trials(
            design, demands, self._choosing, own, trials=self._trials, target=target
        )
