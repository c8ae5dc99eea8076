"""Each decoder's exact success probability on one design."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from hashlib import blake2b
from itertools import combinations, islice

import numpy as np

from sgt_exact.decoding.decoders import Decoder, Settings
from sgt_exact.decoding.enumeration import satisfying_sets
from sgt_exact.decoding.rows import DD, OPTIMAL
from sgt_exact.problem.assumptions import Assumptions
from sgt_exact.problem.choices import BUILT_IN_DECODERS, DECODERS
from sgt_exact.problem.design import Design, require_design
from sgt_exact.problem.html_tables import ShownAsTable, html_table
from sgt_exact.problem.instance import Instance, question_of
from sgt_exact.problem.limits import check_limit
from sgt_exact.runtime import plugins
from sgt_exact.runtime.arguments import whole
from sgt_exact.runtime.deadline import Deadline
from sgt_exact.studies.entrants import entrant
from sgt_exact.studies.spans import Record, column_bytes, steps_per_set, survey_all

MAX_SETS = 10**10
MAX_SETS_FOR_PLUGINS = 2_000_000
MAX_ITEMS = 500_000  # COMP's table takes 256 bytes for each.
MAX_COLUMN_BYTES = 1_500_000_000
MAX_STEPS = 10**14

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
    rates = _rates(design, d, decoders, workers, lambda done, total: None, break_ties=False)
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
    their total.
    """
    return ExactRates(_rates(design, d, decoders, workers, progress, break_ties=True))


def _rates(
    design: Design,
    d: int,
    decoders: plugins.Plugins,
    workers: int,
    progress: Callable[[int, int], object],
    *,
    break_ties: bool,
) -> dict[str, ExactRate]:
    named = plugins.by_name("decoder", decoders, BUILT_IN_DECODERS)
    rows = [entrant(name, plugin) for name, plugin in named.items()]
    sets, workers = job_size(design, d, rows), whole("workers", workers, least=1)
    codes = {row.code for row in rows if row.code is not None}
    record = survey_all(design, int(d), codes, workers, progress) if codes else None
    return {
        row.name: _rate_set_by_set(design, int(d), row, progress)
        if record is None or row.code is None
        else _surveyed_rate(design, row, sets, record, break_ties=break_ties)
        for row in rows
    }


def job_size(design: Design, d: int, decoders: list[Decoder]) -> int:
    """Return the number of defective sets, or refuse a job that is past a limit."""
    require_design(design)
    n, d = design.n, whole("d", d, most=design.n)
    # A huge binomial takes long, and C(n, 64) is already past the limit.
    check_limit("sets", math.comb(n, min(d, n - d, 64)), MAX_SETS, _MEND)
    sets = math.comb(n, d)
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
            answer = decoder.run(question, deadline, settings).defectives
            answers[key] = answer if len(answer) == d and answer >= truth else None
        if answers[key] == truth:
            answers[key] = None
            successes += 1
        elif failing is None:
            failing = truth
        if done % (sets // _MOST_REPORTS + 1) == 0 or done == sets:
            progress(done, sets)
    return ExactRate(successes, sets, failing)
