"""Every defective set: the limits of such a study, and each decoder's exact rate on one design."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from hashlib import blake2b
from itertools import combinations, islice

import numpy as np

from sgt_exact.decoding.decoders import Decoder, Settings
from sgt_exact.decoding.enumeration import satisfying_sets
from sgt_exact.decoding.rows import DD, OPTIMAL
from sgt_exact.problem.assumptions import Assumptions
from sgt_exact.problem.choices import ALGORITHMS, BUILT_IN_DECODERS, DECODERS
from sgt_exact.problem.design import Design, require_design
from sgt_exact.problem.html_tables import ShownAsTable, html_table
from sgt_exact.problem.instance import Instance, question_of
from sgt_exact.problem.limits import check_limit
from sgt_exact.runtime import plugins
from sgt_exact.runtime.arguments import shown, whole
from sgt_exact.runtime.deadline import Deadline
from sgt_exact.runtime.errors import InputError, InvalidValueError
from sgt_exact.studies.entrants import entrant
from sgt_exact.studies.point import Point
from sgt_exact.studies.ranks import capped_count, rank_of
from sgt_exact.studies.samplers.base import Trials
from sgt_exact.studies.samplers.full import EverySet
from sgt_exact.studies.spans import Record, column_bytes, steps_per_set, survey_all
from sgt_exact.studies.tally import Tally
from sgt_exact.studies.trials import fixed_parameters

MAX_SETS = 10**10
MAX_SETS_FOR_PLUGINS = 2_000_000
MAX_ITEMS = 500_000  # COMP's table takes 256 bytes for each.
MAX_COLUMN_BYTES = 1_500_000_000
MAX_STEPS = 10**14
MAX_ADAPTIVE_ITEMS = 10**10  # In all the runs together, since each handles all n.

_MOST_REPORTS = 10_000  # Of progress.
_STEPS_FOR_A_DRAW = 1e8
_MEND = "use a Monte Carlo study instead (study with --trials)"


@dataclass(frozen=True)
class ExactRate(ShownAsTable):
    """A decoder's record over all defective sets. `failing` is one that it gets wrong, if any."""

    successes: int
    sets: int
    failing: tuple[int, ...] | None

    @property
    def probability(self) -> Fraction:
        """The success probability under the combinatorial prior."""
        return Fraction(self.successes, self.sets)


class ExactRates(dict[str, ExactRate]):
    """Each decoder's record: a dict, which a notebook shows as a table."""

    tallies: tuple[Tally, ...] = ()  # The same records, as a study gives them.

    def _repr_html_(self) -> str:
        rows = (
            (name, rate.successes, rate.sets, float(rate.probability), rate.failing)
            for name, rate in self.items()
        )
        header = ("decoder", "successes", "sets", "probability", "failing")
        return html_table("Every defective set", header, rows, len(self))


def exact_success(
    design: Design, *, d: int, decoders: plugins.Plugins = DECODERS, workers: int = 1
) -> dict[str, Fraction]:
    """Return each decoder's success probability over all C(n, d) defective sets.

    COMP, DD, SCOMP, SSS and the optimal decoder share the sets among `workers` threads, which
    changes no answer.

    Examples
    --------
    >>> exact_success(Design.from_pools([[0, 1], [1, 2]], n=3), d=1, decoders=["comp", "sss"])
    {'comp': Fraction(2, 3), 'sss': Fraction(1, 1)}
    """
    named = plugins.by_name("decoder", decoders, BUILT_IN_DECODERS)
    rates = _rates(design, d, named, workers, lambda done, total: None, break_ties=False)
    return {name: rate.probability for name, rate in rates.items()}


def exhaustive_study(
    design: Design,
    *,
    d: int,
    decoders: plugins.Plugins = DECODERS,
    workers: int = 1,
    progress: Callable[[int, int], object] = lambda done, total: None,
) -> dict[str, ExactRate]:
    """Like `exact_success`, with the counts and a failing set for each decoder.

    Tests are perfect. A user's decoder, like most_likely, bp and lp, is called once for each
    outcome, on an instance that has d but no truth. `progress` is called with the sets done and
    their total. `study_frame` and the plots take the result. For adaptive algorithms, several
    values of d or a results file, call `study` without `trials`.
    """
    named = plugins.by_name("decoder", decoders, BUILT_IN_DECODERS)
    tallies = survey_tallies(design, d, named, workers, progress)
    rates = ExactRates(
        {one.decoder: ExactRate(one.successes, one.trials, one.failing) for one in tallies}
    )
    rates.tallies = tuple(tallies)
    return rates


def survey_tallies(
    design: Design,
    d: int,
    named: Mapping[str, plugins.Plugin],
    workers: int,
    progress: Callable[[int, int], object],
) -> list[Tally]:
    """Return each decoder's exact tally on one design."""
    rates = _rates(design, d, named, workers, progress, break_ties=True)
    point = Point(d=int(d), **fixed_parameters(design))
    return [_tally(point, name, named[name], rate) for name, rate in rates.items()]


def every_set(
    trials: Trials, named: Mapping[str, plugins.Plugin], design: Design | None
) -> EverySet:
    """Return every set in place of a point's random trials, or refuse the point."""
    point = trials.point
    if point.d is None or trials.is_noisy:
        raise InvalidValueError(
            "give --trials (trials in Python); trying every set needs d and perfect tests"
        )
    if design is not None and point.tests is not None:
        if point.allowed_errors is not None:
            raise InvalidValueError(
                "give --trials (trials in Python); over every set, decoders are allowed no errors"
            )
        _job_size(design, point.d, [entrant(*one) for one in named.items()])
        return EverySet(point, trials.seed, design)
    sets = capped_count(point.n, point.d)
    check_limit("sets for an adaptive algorithm", sets, MAX_SETS_FOR_PLUGINS, _MEND)
    check_limit("items in all the runs", sets * point.n, MAX_ADAPTIVE_ITEMS, _MEND)
    own = (plugins.resolve(plugin) for name, plugin in named.items() if name not in ALGORITHMS)
    return EverySet(point, trials.seed, None, any(plugins.keywords_for(one, seed=0) for one in own))


def _tally(point: Point, name: str, plugin: plugins.Plugin, rate: ExactRate) -> Tally:
    tests = point.tests or 0
    return Tally(
        point=point,
        decoder=name,
        namesake_decoder=plugins.is_namesake("decoder", name, plugin),
        exact=True,
        seed=None,
        trials=rate.sets,
        successes=rate.successes,
        failed_trial=None if rate.failing is None else rank_of(rate.failing, point.n),
        false_positives=None,
        false_negatives=None,
        tests_used=tests * rate.sets,
        worst_tests=tests,
    )


def _rates(
    design: Design,
    d: int,
    named: Mapping[str, plugins.Plugin],
    workers: int,
    progress: Callable[[int, int], object],
    *,
    break_ties: bool,
) -> dict[str, ExactRate]:
    rows = [entrant(name, plugin) for name, plugin in named.items()]
    sets, workers = _job_size(design, d, rows), whole("workers", workers, least=1)
    codes = {row.code for row in rows if row.code is not None}
    record = survey_all(design, int(d), codes, workers, progress) if codes else None
    return {
        row.name: _rate_set_by_set(design, int(d), row, progress)
        if record is None or row.code is None
        else _surveyed_rate(design, row, sets, record, break_ties=break_ties)
        for row in rows
    }


def _job_size(design: Design, d: int, decoders: list[Decoder]) -> int:
    """Return the number of defective sets, or refuse a job that is past a limit."""
    require_design(design)
    n, d = design.n, whole("d", d, most=design.n)
    check_limit("sets", sets := capped_count(n, d), MAX_SETS, _MEND)
    if any(decoder.code is None for decoder in decoders):
        check_limit("sets for a decoder in Python", sets, MAX_SETS_FOR_PLUGINS, _MEND)
    if d and any(decoder.code is not None for decoder in decoders):
        check_limit("steps", sets * steps_per_set(design, d), MAX_STEPS, _MEND)
        check_limit("items in an exhaustive study", n, MAX_ITEMS, _MEND)
        check_limit("bytes for the design as bits", column_bytes(design), MAX_COLUMN_BYTES, _MEND)
    return sets


def _surveyed_rate(
    design: Design, decoder: Decoder, sets: int, record: Record, *, break_ties: bool
) -> ExactRate:
    """Without `break_ties`, no decoder has to be loaded, and `failing` is not to be used."""
    code = decoder.code or 0
    successes, failing = record.wins[code], record.failures.get(code)
    if successes == sets:
        return ExactRate(successes, sets, None)
    if break_ties and code > DD and (failing is None or code == OPTIMAL):
        # It fails only on ties, so of two sets with one outcome, take the one it does not return.
        tied = record.failures[OPTIMAL]
        instance = Instance(design, design.outcomes_of(tied), d=len(tied))
        # A random decoder can miss either set, so its own draw is not worth a long count.
        deadline = Deadline(max_steps=_STEPS_FOR_A_DRAW if decoder.is_random else math.inf)
        answer = decoder.run(instance, deadline, Settings()).defectives
        failing = next(items for items in islice(satisfying_sets(instance), 2) if items != answer)
    return ExactRate(successes, sets, failing)


def _rate_set_by_set(
    design: Design, d: int, decoder: Decoder, progress: Callable[[int, int], object]
) -> ExactRate:
    successes, failing, sets = 0, None, math.comb(design.n, d)
    model, deadline, settings = Assumptions(d), Deadline(), Settings()
    answers: dict[bytes, tuple[int, ...] | None] = {}  # None once no later set can be the answer.
    for done, truth in enumerate(combinations(range(design.n), d), 1):
        outcomes = design.outcomes_of(truth)
        # A digest keeps the table small, however many tests there are.
        if (
            key := blake2b(np.packbits(outcomes).tobytes(), digest_size=16).digest()
        ) not in answers:
            question = question_of(design, outcomes.astype(np.int8), model)
            try:
                answer = decoder.run(question, deadline, settings).defectives
            except InputError as error:
                place = f"the defectives {shown(list(truth))}"
                raise type(error)(f"{decoder.name} failed on {place}: {error}") from error
            answers[key] = answer if len(answer) == d and answer >= truth else None
        if answers[key] == truth:
            answers[key] = None
            successes += 1
        elif failing is None:
            failing = truth
        if done % (sets // _MOST_REPORTS + 1) == 0 or done == sets:
            progress(done, sets)
    return ExactRate(successes, sets, failing)
