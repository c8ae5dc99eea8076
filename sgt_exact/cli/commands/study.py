"""The `study` command."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import sgt_exact as sgt
from sgt_exact.cli import files, options
from sgt_exact.cli.exits import Exit
from sgt_exact.cli.naming import split_list
from sgt_exact.cli.numbers import numbers_in
from sgt_exact.cli.output import progress, say, say_json, warn
from sgt_exact.cli.reports.study import say_exhaustive, say_tallies
from sgt_exact.problem.choices import ALGORITHMS, BUILT_IN_DECODERS
from sgt_exact.problem.labels import counted
from sgt_exact.problem.random_designs import FAMILIES
from sgt_exact.runtime.errors import InvalidValueError


def _values(name: str, meaning: str) -> Any:
    return Option(f"--{name}", metavar="LIST", help=meaning)


def study(
    source: files.Source,
    file: Annotated[Path | None, Argument(metavar="DESIGN", help="A fixed design.")] = None,
    n: Annotated[str | None, _values("n", "The number of items.")] = None,
    d: Annotated[str | None, _values("d", "The number of defectives.")] = None,
    theta: Annotated[str | None, _values("theta", "In place of --d: d is n^theta.")] = None,
    prevalence: Annotated[
        str | None, _values("prevalence", "In place of --d: each item's chance of being defective.")
    ] = None,
    sensitivity: Annotated[
        str | None, _values("sensitivity", "The chance that a test with a defective is positive.")
    ] = None,
    specificity: Annotated[
        str | None, _values("specificity", "The chance that a test with no defective is negative.")
    ] = None,
    allowed_errors: Annotated[
        str | None,
        _values("allowed-errors", "A success may have this many false positives, and negatives."),
    ] = None,
    tests: Annotated[str | None, _values("tests", "The number of tests.")] = None,
    gamma: Annotated[str | None, _values("gamma", "The most tests that an item may join.")] = None,
    rho: Annotated[str | None, _values("rho", "The most items that a test may hold.")] = None,
    p: Annotated[str | None, _values("p", "The chance that an item joins a test.")] = None,
    family: Annotated[
        str | None, _values("family", f"From {', '.join(FAMILIES)}, and module:function.")
    ] = None,
    sampler: Annotated[
        str, _values("sampler", "full, or core to draw only what COMP leaves, for n up to 1e15.")
    ] = "full",
    points: Annotated[
        Path | None, Option(metavar="FILE", help="A table with a row for each point.")
    ] = None,
    decoders: Annotated[
        str | None,
        _values("decoders", f"From {', '.join(BUILT_IN_DECODERS)}, and module:function."),
    ] = None,
    algorithms: Annotated[
        str, _values("algorithms", f"Adaptive ones: {', '.join(ALGORITHMS)}, module:function.")
    ] = "",
    d_max: Annotated[str | None, _values("d-max", "For --algorithms: a bound on d.")] = None,
    beta: Annotated[str | None, _values("beta", "For estimate-and-split: its beta.")] = None,
    trials: Annotated[
        int | None, Option(help="Random trials for each point. Without it, every set is tried.")
    ] = None,
    seed: options.Seed = 0,
    budget: Annotated[
        float, Option(help="The search allowed for a trial, in units of a second or two.")
    ] = 10,
    out: Annotated[Path | None, Option(help="The CSV file to append to and resume from.")] = None,
    workers: Annotated[
        int | None, Option(help="Processes or threads. By default, one a core.")
    ] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on Dask.")] = None,
    merge: Annotated[
        list[Path] | None, Option(metavar="FILE", help="Only merge results into --out; repeat it.")
    ] = None,
    write_trial: Annotated[
        int | None, Option(metavar="INDEX", help="Only write this trial to --out, as an instance.")
    ] = None,
    force: options.Force = False,
    json: options.Json = False,
) -> Exit:
    """Measure success rates, by random trials or over every set.

    Without --trials, every set of --d defectives is tried, on a DESIGN or by --algorithms.

    A LIST is 4, or 60,80,100, or 60:140:20 (first, last, step). Every combination is studied.
    For parameters that depend on each other, give --points a table with headings such as tests and
    gamma.
    """
    source.check_apart(file, out, also_read=points)
    if merge:
        if out is not None:
            sgt.merge_studies(merge, out)
        return say_tallies(sgt.load_study(*([out] if out else merge)), json=json)
    wholes = {"n": n, "d": d, "tests": tests, "gamma": gamma, "rho": rho, "d_max": d_max}
    wholes["allowed_errors"] = allowed_errors
    model = {"prevalence": prevalence, "sensitivity": sensitivity, "specificity": specificity}
    sizes: dict[str, Any] = {
        name: numbers_in(f"--{name.replace('_', '-')}", text, whole=name in wholes)
        for name, text in (wholes | model | {"theta": theta, "p": p, "beta": beta}).items()
    }
    sizes["family"] = family and split_list(family)
    if sampler != "full":
        sizes["sampler"] = split_list(sampler)
    design = None if file is None else source.read(file).design
    names = split_list(decoders or "") or None
    files.import_from_current_folder()
    if write_trial is not None:
        trial = _one_trial(design, sizes, points, write_trial, seed)
        return _write_trial(trial, out, force=force, json=json)
    with ExitStack() as stack:
        stack.enter_context(_advice_on_interrupt(out, "trials" if trials else "points"))
        executor = None
        if scheduler is not None and (trials or algorithms):
            from sgt_exact.studies.workers import dask_executor

            executor, threads = stack.enter_context(dask_executor(scheduler))
            workers = workers or threads
        advance = stack.enter_context(progress(steady=True))

        def report(done: int, total: int) -> None:
            if not (done or algorithms):
                warn(f"Trying all {counted(total, 'defective set')}.")
            advance(done, total, "trials" if trials else "sets")

        tallies = sgt.study(
            design,
            **sizes,
            points=points,
            decoders=names,
            algorithms=split_list(algorithms),
            trials=trials,
            seed=seed,
            budget=budget,
            out=out,
            workers=workers,
            executor=executor,
            progress=report,
        )
    if design is not None and trials is None and not algorithms:
        return say_exhaustive(file, design, tallies, json=json)
    return say_tallies(tallies, json=json)


@contextmanager
def _advice_on_interrupt(out: Path | None, kept: str) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        if out is None:
            warn("No trials were saved. With --out results.csv, a study can stop and resume.")
        else:
            warn(f"The finished {kept} are in {out}. To resume, run the same command again.")
        raise


def _one_trial(
    design: "sgt.Design | None", sizes: dict[str, Any], points: Path | None, index: int, seed: int
) -> "sgt.Instance":
    from sgt_exact.studies.grid import Grid

    grid = Grid(sizes, points, seed)
    trials, *others = grid.design_trials(design)
    grid.refuse_unused()
    if others:
        raise InvalidValueError("--write-trial needs one point; give one value for each size")
    point = trials.point  # On the command line, a user's family is named by its module:function.
    return sgt.study_trial(point, index, seed=seed, design=design, family=point.family)


def _write_trial(trial: "sgt.Instance", out: Path | None, *, force: bool, json: bool) -> Exit:
    if out is None:
        raise InvalidValueError("--write-trial needs --out, the file to write")
    files.save(trial, out, force=force)
    if json:
        say_json({"file": str(out)})
    else:
        say(f"wrote {out}")
    return Exit.DONE
