"""How often a decoder is right on one design: exactly if that is affordable, or else by trials."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise, product

import numpy as np

from sgt_exact.bounds.counting import counting_bound, log_counting_bound
from sgt_exact.decoding.batch import solve_batch
from sgt_exact.decoding.decoders import TABLE, Settings
from sgt_exact.problem import sparse
from sgt_exact.problem.assumptions import Assumptions, Chance
from sgt_exact.problem.choices import DECODERS
from sgt_exact.problem.design import Design
from sgt_exact.problem.instance import question_of
from sgt_exact.problem.status import Status
from sgt_exact.runtime.arithmetic import wilson_interval
from sgt_exact.runtime.deadline import Deadline
from sgt_exact.runtime.errors import LimitError
from sgt_exact.runtime.kernels.arrays import Flags
from sgt_exact.studies.exhaustive import exact_success
from sgt_exact.synthesis.demands import Demands

_MOST_OUTCOME_BITS = 12  # Each of so many outcomes can be decoded in a second or two.
_CELLS_AT_ONCE, _FIRST_TRIALS = 1 << 23, 200
_STEPS_A_CALL, _STEPS_A_TRIAL = 200_000, 200_000_000
_STEPS_A_PLANNED_TRIAL = 50_000  # On average. Where decoding is dearer, there are fewer trials.
_LATE_SECONDS = 0.1  # For the trial that is under way at the deadline.
_MOST_NEIGHBOURS, _FIRST_ITEMS = 50_000_000, 100


@dataclass(frozen=True)
class Success:
    """An exact `Fraction`, or the share of some trials with its 95% interval."""

    value: Fraction | float
    interval: tuple[float, float] | None = None
    trials: int | None = None

    @property
    def floor(self) -> Fraction | float:
        """What the success is sure, or nearly sure, to reach."""
        return self.value if self.interval is None else self.interval[0]


def decimal(chance: Chance | None) -> Fraction:
    """Return a probability as the decimal that was typed, so that 0.1 is one tenth."""
    return Fraction(repr(chance))


def exact(design: Design, demands: Demands, *, most_sets: float) -> Success | None:
    """Return the exact success, unless that takes trying more than `most_sets` defective sets."""
    model, decoder = demands.model, demands.decoder
    if model.d is not None and model.are_tests_perfect:
        # Given d, every set that fits is as likely, so the most likely one is the optimal guess.
        decoder = "optimal" if decoder == "most_likely" else decoder
        if decoder in DECODERS and _is_disjunct_by_overlaps(design, model.d):
            return Success(Fraction(1))
        if decoder in DECODERS and math.comb(design.n, model.d) <= most_sets:
            try:
                return Success(exact_success(design, d=model.d, decoders=[decoder])[decoder])
            except LimitError:
                return None
    bits = min(design.tests, design.n) if model.are_tests_perfect else design.tests
    if bits > _MOST_OUTCOME_BITS or 100 * 2**bits > most_sets or decoder == "optimal":
        return None
    return _over_every_outcome(design, demands)


def by_trials(
    design: Design,
    demands: Demands,
    rng: np.random.Generator,
    deadline: Deadline,
    *,
    trials: int,
    target: Fraction | None = None,
) -> Success:
    """Run trials, and stop early at the deadline, or once a target is clearly met or missed.

    A trial that a fixed amount of work cannot decode is a failure, but widens the interval.
    """
    done = wins = undecided = 0
    work = Deadline(max_steps=trials * _STEPS_A_PLANNED_TRIAL)
    at_once = max(_CELLS_AT_ONCE // max(design.n, design.tests), 1)
    while True:
        count = min(trials - done, max(_FIRST_TRIALS, done), at_once)
        for verdict in _verdicts(design, demands, rng, count, work, deadline):
            done, wins, undecided = done + 1, wins + bool(verdict), undecided + (verdict is None)
            if deadline.expired or (work.expired and (done >= _FIRST_TRIALS or undecided)):
                trials = done
                break
        low, high = wilson_interval(wins, done, undecided, confidence=0.999)
        if done >= trials or (target is not None and not low < target < high):
            return Success(wins / done, wilson_interval(wins, done, undecided), done)


def upper_bound(n: int, tests: int, model: Assumptions, gamma: int | None) -> Fraction | float:
    """Return Theorem 5's bound. Neither wrong tests nor an unknown d can help a decoder."""
    if model.d is not None:
        return counting_bound(n=n, d=model.d, tests=tests, gamma=gamma)
    from scipy.stats import binom

    sizes = np.arange(binom.isf(1e-12, n, model.prevalence) + 1).astype(int).tolist()
    bounds = [math.exp(log_counting_bound(n=n, d=d, tests=tests, gamma=gamma)) for d in sizes]
    missed = binom.pmf(sizes, n, model.prevalence) @ (1 - np.array(bounds))
    return min(1.0, 1 - float(missed))


def _is_disjunct_by_overlaps(design: Design, d: int) -> bool:
    """Whether each item has more tests than any d others can share with it."""
    import scipy.sparse

    if np.square(design.pool_sizes).sum() > _MOST_NEIGHBOURS:
        return False
    start, members = design.item_rows
    parts = (np.ones(len(members), np.int32), members.astype(np.int64), start.astype(np.int64))
    matrix = scipy.sparse.csr_array(parts, (design.n, design.tests))
    # Most designs fail among their first few items.
    for first, end in pairwise(sorted({0, min(_FIRST_ITEMS, design.n), design.n})):
        shared = (matrix[first:end] @ matrix.T).tocoo()
        owners = shared.row + first
        is_heavy = d * shared.data >= design.tests_per_item[owners]
        if (is_heavy & (owners != shared.col)).any():
            return False
    return bool(design.tests_per_item.all())


def _over_every_outcome(design: Design, demands: Demands) -> Success:
    """Add up the chance of each outcome together with the set that the decoder answers to it."""
    model, n = demands.model, design.n
    if n < design.tests and model.are_tests_perfect:
        sets = np.array(list(product([0, 1], repeat=n)))
        outcomes = np.unique(sets @ design.to_matrix().T > 0, axis=0)
    else:
        outcomes = np.array(list(product([False, True], repeat=design.tests)))
    keywords = model.keywords if TABLE[demands.decoder].uses_model else {}
    found = solve_batch(design, outcomes, demands.decoder, **keywords)
    holds = found.defectives.astype(int) @ design.to_matrix().T > 0
    sensitivity, specificity = decimal(model.sensitivity), decimal(model.specificity)
    total = Fraction(0)
    for row, size in enumerate(found.defectives.sum(axis=1).tolist()):
        if found.status[row] is Status.INCONSISTENT:
            continue
        if model.d is None:
            chance = decimal(model.prevalence) ** size * (1 - decimal(model.prevalence)) ** (
                n - size
            )
        else:
            chance = Fraction(size == model.d, math.comb(n, model.d))
        is_right = outcomes[row] == holds[row]
        for rate, own in (
            (sensitivity, is_right[holds[row]]),
            (specificity, is_right[~holds[row]]),
        ):
            chance *= rate ** int(own.sum()) * (1 - rate) ** int((~own).sum())
        total += chance
    return Success(total)


def _verdicts(
    design: Design,
    demands: Demands,
    rng: np.random.Generator,
    count: int,
    work: Deadline,
    deadline: Deadline,
) -> Iterator[bool | None]:
    """Yield whether each of some trials succeeds, or None if it is undecided."""
    model, decoder = demands.model, TABLE[demands.decoder]
    truths, outcomes = draw_screens(design, model, rng, count)
    is_won = np.zeros(count, np.bool_)
    if model.are_tests_perfect and decoder.name not in ("bp", "lp"):
        # An exact decoder is right wherever DD is, and DD decodes a whole batch at once.
        quick = "dd" if decoder.is_exact else decoder.name
        is_won = (solve_batch(design, outcomes, quick).defectives == truths).all(axis=1)
        if not decoder.is_exact:
            yield from is_won.tolist()
            return
        is_won &= model.d is not None or decimal(model.prevalence) < Fraction(1, 2)
    for truth, row, won in zip(truths, outcomes, is_won.tolist(), strict=True):
        if won:
            yield True
            continue
        own = Deadline(deadline.remaining + _LATE_SECONDS, max_steps=_STEPS_A_TRIAL)
        question = question_of(design, row.astype(np.int8), model)
        found = decoder.decode(question, own, Settings(seed=rng))
        work.spend(_STEPS_A_CALL + _STEPS_A_TRIAL - own.steps_left)
        is_right = found.defectives == tuple(np.flatnonzero(truth).tolist())
        is_right = is_right and found.status is not Status.INCONSISTENT
        yield None if found.status is Status.TIME_LIMIT else is_right


def draw_screens(
    design: Design, model: Assumptions, rng: np.random.Generator, count: int
) -> tuple[Flags, Flags]:
    """Return a row of defectives and a row of outcomes for each of some screens."""
    drawn = [model.draw_truth(rng, design.n) for _ in range(count)]
    screens, items = np.repeat(np.arange(count), list(map(len, drawn))), np.concatenate(drawn)
    truths, holds = (np.zeros((count, size), np.bool_) for size in (design.n, design.tests))
    truths[screens, items] = True
    tests = sparse.gather(design.item_rows, items)
    holds[np.repeat(screens, design.tests_per_item[items]), tests] = True
    return truths, model.draw_outcomes(rng, holds)
