"""The counts of a study. They add up, so that runs can resume and files can merge."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from operator import add
from typing import TypeAlias

from sgt_exact.runtime.arguments import probability
from sgt_exact.runtime.arithmetic import wilson_interval
from sgt_exact.studies.columns import tallies_html
from sgt_exact.studies.point import Point
from sgt_exact.studies.ranks import set_at

Series: TypeAlias = tuple[Point, str, int | None, float | None, bool]

_COUNTS = (
    *("trials", "successes", "undecided", "stopped", "inconsistent"),
    *("false_positives", "false_negatives", "tests_used"),
)


@dataclass(frozen=True, kw_only=True)
class Tally:
    """How one decoder did on the trials numbered from `first`.

    Attributes
    ----------
    exact
        Whether the trials are every set of d defectives, once each, in lexicographic order.
    seed
        None if several seeds are pooled, or if the tally is exact whatever the seed.
    budget
        The work allowed for one trial, if the decoder searches.
    undecided
        Trials that used up the budget. They count as trials, and never as successes.
    stopped
        Trials that SSS is proved to fail, because a set of fewer than d items explains the
        outcomes. The search stopped there, so the decoder's own answer is not known.
    inconsistent
        Trials that failed with no answer, because the decoder takes every test to be right and no
        set explains the outcomes.
    false_positives, false_negatives
        Items, summed over the `answered` trials. The exact tally of a decoder has None.
    tests_used, worst_tests
        The sum and the largest of the trials' numbers of tests.
    rounds_used, worst_rounds
        The same for the rounds of an adaptive algorithm. Files of version 1 did not record them.
    generator
        The version of NumPy that drew the trials, if it is known and can matter.
    namesake_decoder
        Whether the decoder is your own although a built-in one has its name.
    failed_trial
        In an exact tally, the number of the set `failing`.
    """

    point: Point
    decoder: str
    seed: int | None
    budget: float | None = None
    first: int = 0
    trials: int
    successes: int
    undecided: int = 0
    false_positives: int | None = 0
    false_negatives: int | None = 0
    tests_used: int = 0
    worst_tests: int = 0
    stopped: int = 0
    inconsistent: int = 0
    rounds_used: int | None = field(default=None, compare=False)
    worst_rounds: int | None = field(default=None, compare=False)
    generator: str | None = field(default=None, compare=False)
    namesake_decoder: bool = False
    exact: bool = False
    failed_trial: int | None = None

    @property
    def label(self) -> str:
        """The decoder's name, marked if it could be taken for a built-in one."""
        return label_of(self.decoder, is_namesake=self.namesake_decoder)

    @property
    def series(self) -> Series:
        """What two tallies share if they count the same sequence of trials."""
        return self.point, self.label, self.seed, self.budget, self.exact

    @property
    def end(self) -> int:
        """The number after that of the last trial."""
        return self.first + self.trials

    @property
    def answered(self) -> int:
        """How many trials ended with the decoder's answer."""
        return self.trials - self.undecided - self.stopped - self.inconsistent

    @property
    def rate(self) -> float:
        """The share of trials that succeeded."""
        return self.successes / self.trials

    @property
    def failing(self) -> tuple[int, ...] | None:
        """In an exact tally, a defective set that is not recovered, if there is one."""
        if self.failed_trial is None:
            return None
        return tuple(set_at(self.failed_trial, self.point.n, self.point.d or 0))

    @property
    def mean_false_positives(self) -> float | None:
        """The mean over the `answered` trials, if there are any."""
        return self._per_answer(self.false_positives)

    @property
    def mean_false_negatives(self) -> float | None:
        """The mean over the `answered` trials, if there are any."""
        return self._per_answer(self.false_negatives)

    @property
    def mean_tests(self) -> float:
        """The mean over all the trials."""
        return self.tests_used / self.trials

    @property
    def mean_rounds(self) -> float | None:
        """The mean over all the trials of an adaptive algorithm, if its rounds are known."""
        return None if self.rounds_used is None else self.rounds_used / self.trials

    def interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """Return Wilson's interval, widened to allow for either fate of the undecided trials.

        An exact tally has no sampling error, so both ends are its rate.
        """
        level = probability("confidence", confidence)
        if self.exact:
            return self.rate, self.rate
        return wilson_interval(self.successes, self.trials, self.undecided, confidence=level)

    def _repr_html_(self) -> str:
        return tallies_html([self])

    def _per_answer(self, total: int | None) -> float | None:
        return total / self.answered if self.answered and total is not None else None


class Tallies(list[Tally]):
    """What a study returns: a list, which a notebook shows as a table."""

    def _repr_html_(self) -> str:
        return tallies_html(self)


def label_of(name: str, *, is_namesake: bool) -> str:
    """Return the name of a decoder or a family as people are shown it."""
    return f"{name} (yours)" if is_namesake else name


def without_overlaps(rows: Iterable[Tally]) -> list[Tally]:
    """Keep the rows that count the most trials without counting any twice."""
    by_series = defaultdict(list)
    for row in rows:
        by_series[row.series].append(row)
    return [row for series in by_series.values() for row in _widest_selection(series)]


def totals(rows: Iterable[Tally]) -> list[Tally]:
    """Add up rows that do not overlap, to one for each point, decoder and budget.

    An exact row joins only its own series, since any other has counted the same sets or a sample.
    """
    sums: dict[object, Tally] = {}
    for row in rows:
        key = row.series if row.exact else (row.point, row.label, row.budget)
        total = sums.setdefault(key, row)
        if total is not row:
            failed = {total.failed_trial, row.failed_trial}
            sums[key] = replace(
                total,
                seed=row.seed if row.seed == total.seed else None,
                rounds_used=_if_known(add, total.rounds_used, row.rounds_used),
                worst_rounds=_if_known(max, total.worst_rounds, row.worst_rounds),
                generator=row.generator if row.generator == total.generator else None,
                failed_trial=min((trial for trial in failed if trial is not None), default=None),
                first=min(total.first, row.first),
                worst_tests=max(total.worst_tests, row.worst_tests),
                **{name: getattr(total, name) + getattr(row, name) for name in _COUNTS},
            )
    return list(sums.values())


def _if_known(join: Callable[[int, int], int], first: int | None, second: int | None) -> int | None:
    return None if first is None or second is None else join(first, second)


def _widest_selection(rows: list[Tally]) -> list[Tally]:
    """Weighted interval scheduling. `most[i]` is the best that the first i rows can count."""
    rows = sorted(rows, key=lambda row: row.end)
    ends, most, chosen = [row.end for row in rows], [0], []
    for place, row in enumerate(rows):
        most.append(max(most[place], most[bisect_right(ends, row.first)] + row.trials))
    place = len(rows)
    while place:
        if most[place] == most[place - 1]:
            place -= 1
        else:
            chosen.append(rows[place - 1])
            place = bisect_right(ends, chosen[-1].first)
    return chosen[::-1]
