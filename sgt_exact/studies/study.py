"""Success rates from random trials, or from every defective set."""

import logging
import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from numbers import Real
from typing import Any, TypeAlias

from sgt_exact.decoding.decoders import decoder_of
from sgt_exact.formats.files import PathLike
from sgt_exact.problem.choices import ALGORITHMS, BUILT_IN_DECODERS, DECODERS, Sampler
from sgt_exact.problem.design import Design
from sgt_exact.runtime import plugins
from sgt_exact.runtime.arguments import optional_cap, shown, whole
from sgt_exact.runtime.errors import InvalidValueError
from sgt_exact.studies.chunks import series_of
from sgt_exact.studies.exhaustive import every_set, survey_tallies
from sgt_exact.studies.grid import Grid
from sgt_exact.studies.point import Point
from sgt_exact.studies.results_file import StudyFile
from sgt_exact.studies.samplers.base import Trials
from sgt_exact.studies.schedule import Schedule
from sgt_exact.studies.tally import Series, Tallies, Tally, totals
from sgt_exact.studies.trials import MAX_SEED
from sgt_exact.studies.workers import run_locally, run_on, usable_cores

Wholes: TypeAlias = int | Iterable[int] | None
Decimals: TypeAlias = float | Iterable[float] | None
_Job: TypeAlias = tuple[Trials, dict[str, plugins.Plugin]]
_Jobs: TypeAlias = list[_Job]

_USUAL_DECODERS, _NOISY_DECODERS = ("comp", "dd", "sss"), ("bp", "most_likely")

_log = logging.getLogger(__name__)


def study(
    design: Design | None = None,
    *,
    trials: int | None = None,
    n: Wholes = None,
    d: Wholes = None,
    theta: Decimals = None,
    prevalence: Decimals = None,
    sensitivity: Decimals = None,
    specificity: Decimals = None,
    allowed_errors: Wholes = None,
    tests: Wholes = None,
    gamma: Wholes = None,
    rho: Wholes = None,
    p: Decimals = None,
    family: plugins.Plugin | plugins.Plugins | None = None,
    sampler: Sampler | Iterable[Sampler] = "full",
    points: Iterable[Mapping[str, Any] | Point] | PathLike | None = None,
    d_max: Wholes = None,
    beta: Decimals = None,
    decoders: plugins.Plugins | None = None,
    algorithms: plugins.Plugins = (),
    seed: int = 0,
    budget: float = 10,
    out: PathLike | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], object] = lambda done, total: None,
) -> list[Tally]:
    """Run a study, and return a tally for each point and decoder.

    The sizes take one value or several, and every combination is a point. Without a `design`,
    each trial draws its own from the family.

    Parameters
    ----------
    trials
        The random trials for each point. Without it, every set of d defectives is tried, for
        decoders on one `design` or for adaptive algorithms, and the tallies are `exact`.
    theta
        Sets d to ``round(n ** theta)``.
    prevalence
        In place of d: each item is defective with this probability, independently.
    sensitivity, specificity
        The probability that a test is right if it holds a defective, and if it holds none.
    allowed_errors
        A trial succeeds with up to this many false positives, and as many false negatives. Any
        value, even 0, also makes SSS finish its search in trials that it is proved to fail.
    family
        "near-constant", "constant", "bernoulli", "rho-sized", "regular", or your own: a function
        of a `Point` and a NumPy generator that returns a `Design`, or its ``"module:function"``.
    sampler
        "core" draws only the items that COMP leaves, so that n may be up to 10^15.
    points
        For parameters that depend on each other: a mapping for each point, a data frame, or the
        path of a table. Each point is combined with the values that are given for the whole study.
        A table is text or a workbook, headed by the names of these parameters (or T), and a column
        of notes is ignored. Leave a cell empty where a parameter does not apply. A probability may
        be written 95%. Write a thousand as 1000 or 1e3, since 1,000 and 1.000 are ambiguous.
    decoders
        Names, ``"module:function"`` or callables, or a mapping that names them. A user's decoder
        gets an instance with the model but no truth, and returns positions, a boolean mask or a
        `Solution`, whose status may say that the outcomes are inconsistent. A vector of 0s and 1s
        is refused, as it could be positions. By default: comp, dd and sss, or if tests can be
        wrong, most_likely and the heuristic bp, or without `trials`, those of `exhaustive_study`.
    algorithms
        Adaptive ones: "split", "estimate-and-split", "binary-split", "scan", or a user's function
        of `test` and any of n, d, d_max, gamma, rho, beta, prevalence, sensitivity, specificity
        and seed. It is passed the two rates only if they are below 1. The built-in ones need
        perfect tests.
    budget
        The search allowed for one trial, in units of a second or two. It is counted in steps,
        so that the same trials are undecided on any machine.
    out
        A CSV file to append to. The trials that it already holds are counted, not run again.
    workers, executor
        How many processes to use, by default one for each core; or an executor, and its size.
        Decoders that try every set use threads on this machine instead.
    progress
        Called with the trials done and the trials to do.

    Examples
    --------
    >>> (tally,) = study(n=50, d=2, gamma=3, tests=40, decoders=["sss"], trials=200)
    >>> tally.trials, tally.rate > 0.9
    (200, True)
    >>> (tally,) = study(n=9, d=1, gamma=2, algorithms=["split"])
    >>> tally.exact, tally.trials, tally.worst_tests
    (True, 9, 6)
    """
    seed, workers = whole("seed", seed, most=MAX_SEED), optional_cap("workers", workers)
    if not isinstance(budget, Real) or not 0 <= budget < math.inf:
        raise InvalidValueError(f"budget is {shown(budget)}; give a number, 0 or more")
    values = {"n": n, "d": d, "theta": theta, "tests": tests, "gamma": gamma, "rho": rho, "p": p}
    values |= {"prevalence": prevalence, "sensitivity": sensitivity, "specificity": specificity}
    values |= {"allowed_errors": allowed_errors, "d_max": d_max, "beta": beta}
    others = {"family": family, "sampler": None if sampler == "full" else sampler}
    grid = Grid(values | others, points, seed)
    jobs, budget = _jobs(grid, design, decoders, algorithms, is_exact=trials is None), float(budget)
    count = 0 if trials is None else whole("trials", trials, least=1, most=MAX_SEED)
    wanted = [series_of(job, *one, budget) for job, named in jobs for one in named.items()]
    with ExitStack() as stack:
        file = None if out is None else stack.enter_context(StudyFile(out))
        own = set(wanted)
        earlier = [row for row in file.rows if row.series in own] if file else []
        sums = {row.series: row for row in totals(earlier)}
        scheduled = [(job, named) for job, named in jobs if not _is_survey(job)]
        schedule = Schedule(scheduled, earlier, count, budget)
        surveys = list(_surveys_left(jobs, sums))
        done, total = 0, schedule.total + sum(job.sets or 0 for job, _ in surveys)
        _remark_on_resuming(out, earlier, total, jobs)

        def keep(rows: list[Tally]) -> None:
            nonlocal done
            for row in rows:
                (sums[row.series],) = totals(filter(None, (sums.get(row.series), row)))
            done += rows[0].trials
            if file is not None and (stored := _worth_storing(rows, sums)):
                file.append(stored)
            progress(done, total)

        def report(sets: int, _: int) -> None:
            progress(done + sets, total)

        for job, named in surveys:
            assert design is not None
            report(0, total)
            keep(survey_tallies(design, job.point.d or 0, named, workers or usable_cores(), report))
        if executor is None:
            results = run_locally(schedule, workers)
        else:
            results = run_on(executor, schedule, workers or os.cpu_count() or 1)
        for rows in stack.enter_context(closing(results)):
            keep(rows)
    return Tallies(sums[series] for series in wanted)


def _is_survey(trials: Trials) -> bool:
    """Whether decoders try every set, which they do all at once and not in chunks."""
    return trials.sets is not None and trials.point.tests is not None


def _surveys_left(jobs: _Jobs, sums: Mapping[Series, Tally]) -> Iterator[_Job]:
    for trials, named in jobs:
        left = dict(one for one in named.items() if series_of(trials, *one, 0) not in sums)
        if left and _is_survey(trials):
            yield trials, left


def _worth_storing(rows: list[Tally], sums: Mapping[Series, Tally]) -> list[Tally]:
    """Some of the sets are neither exact nor a random sample, so a file gets only their total."""
    if not rows[0].exact:
        return rows
    sets = math.comb(rows[0].point.n, rows[0].point.d or 0)
    return [sums[row.series] for row in rows if sums[row.series].trials == sets]


def _jobs(
    grid: Grid,
    design: Design | None,
    decoders: plugins.Plugins | None,
    algorithms: plugins.Plugins,
    *,
    is_exact: bool,
) -> _Jobs:
    adaptive = plugins.by_name("algorithm", algorithms, ALGORITHMS)
    named = plugins.by_name("decoder", () if decoders is None else decoders, BUILT_IN_DECODERS)
    by_default = decoders is None and not adaptive
    if not (named or adaptive or by_default):
        raise InvalidValueError("there is nothing to study; name a decoder or an algorithm")
    if is_exact and design is None and (named or by_default):
        raise InvalidValueError(
            "give --trials (trials in Python); or to try every set, a design or only adaptive "
            "algorithms"
        )
    on_designs = grid.design_trials(design) if named or by_default else []
    points = [trials.point for trials in on_designs]
    if by_default:
        is_perfect = all(point.assumptions.are_tests_perfect for point in points)
        usual = DECODERS if is_exact else _USUAL_DECODERS
        named = {name: name for name in (usual if is_perfect else _NOISY_DECODERS)}
    for name, plugin in named.items():
        _refuse_misfit(name, plugin, points)
    jobs = [(trials, named) for trials in on_designs]
    for name, algorithm in adaptive.items():
        jobs += [(trials, {name: algorithm}) for trials in grid.adaptive_trials(name, algorithm)]
    grid.refuse_unused()
    if design is not None and not named:
        _log.warning("warning: the design is not used, since algorithms choose their own pools")
    return [(every_set(*job, design), job[1]) for job in jobs] if is_exact else jobs


def _refuse_misfit(name: str, plugin: plugins.Plugin, points: list[Point]) -> None:
    if decoder_of(plugin, name).uses_model and any(point.sampler == "core" for point in points):
        raise InvalidValueError(
            f"the core sampler leaves out what COMP clears, so it suits only the built-in "
            f"decoders that start from COMP; study {name} with the full sampler"
        )
    if name == "optimal" and any(point.d is None for point in points):
        raise InvalidValueError(
            "the optimal decoder needs d, which is not known at a prevalence; study most_likely, "
            "which is the best decoder there"
        )


def _remark_on_resuming(
    out: PathLike | None, earlier: list[Tally], total: int, jobs: _Jobs
) -> None:
    if not total:
        _log.warning(
            "Nothing left to do: %s already holds all these trials. If you have changed a decoder "
            "or a family, give it a new name or use a new file.",
            out,
        )
        return
    now = {trials.point: trials.generator_version for trials, _ in jobs}
    for row in earlier:
        if not row.exact and row.generator not in (None, now[row.point]):
            _log.warning(
                "warning: trials in %s were drawn by %s, and this is %s. The counts stay valid, "
                "but the same seed may not give those trials again.",
                *(out, row.generator, now[row.point]),
            )
            return
