"""The `explain` command."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import sgt_exact as sgt
from sgt_exact.cli import files, options
from sgt_exact.cli.assumptions import TypedAssumptions, check_confidence
from sgt_exact.cli.delivery import files_first
from sgt_exact.cli.exits import Exit, exit_for
from sgt_exact.cli.naming import heading
from sgt_exact.cli.output import progress, say, say_json, say_table, warn
from sgt_exact.cli.pictures import check_picture, write_picture
from sgt_exact.cli.reports.solve import inconsistency
from sgt_exact.formats.files import check_writable, naming
from sgt_exact.problem.instance import assuming
from sgt_exact.runtime.arguments import whole
from sgt_exact.runtime.errors import InvalidValueError


def explain(
    source: files.Source,
    file: options.File,
    d: options.KnownD = None,
    prevalence: options.Prevalence = None,
    sensitivity: options.Sensitivity = None,
    specificity: options.Specificity = None,
    confidence: options.Confidence = 0.99,
    d_max: options.DMax = None,
    follow_up: Annotated[
        Path | None,
        Option(metavar="FILE", help="Write the fewest pools that settle the rest."),
    ] = None,
    gamma: Annotated[int | None, Option(help="The most follow-up pools for one item.")] = None,
    rho: Annotated[int | None, Option(help="The most items in a follow-up pool.")] = None,
    plot: Annotated[
        Path | None,
        Option(metavar="FILE", help="Draw items against tests, as a .png, .svg or .pdf file."),
    ] = None,
    graph: Annotated[
        bool, Option("--graph", help="With --plot: draw a graph in place of the grid.")
    ] = False,
    graphml: Annotated[
        Path | None, Option(metavar="FILE", help="Write the whole item-test graph as GraphML.")
    ] = None,
    out: options.ItemTable = None,
    time_limit: options.TimeLimit = 60,
    memory_limit: Annotated[
        int | None,
        Option(metavar="MB", help="The most memory to add. By default, tables may take 700."),
    ] = None,
    seed: options.Seed = 0,
    force: options.Force = False,
    json: options.Json = False,
) -> Exit:
    """Call each sample positive, negative or retest, and say what is certain and what is tied.

    Probabilities are given --d or --prevalence. If the exact ones are out of reach, they are
    estimated, and labelled so. The search for follow-up pools gets the time limit anew.
    """
    from sgt_exact.cli.reports import explain as explain_report
    from sgt_exact.cli.reports.follow_up import NextStep
    from sgt_exact.decoding.calls import calls_of
    from sgt_exact.search.evidence import evidence_of

    typed = TypedAssumptions(prevalence, sensitivity, specificity, source.options.get("encoding"))
    check_confidence(confidence)
    _check_follow_up(follow_up, d_max, gamma, rho)
    if d is not None and d_max is not None and d > d_max:
        raise InvalidValueError(f"--d is {d}, which is more than --d-max, {d_max}")
    if graph and plot is None:
        raise InvalidValueError("--graph chooses what --plot draws; give --plot FILE as well")
    if plot is not None:
        check_picture(plot, force=force)
    if graphml is not None:
        check_writable(graphml, overwrite=force)
    for table in (out, follow_up):
        files.check_table_out(table, force=force)
    source.check_apart(file, plot, graphml, out, follow_up)
    typed.check_apart(plot, graphml, out, follow_up)
    instance = source.instance(file)
    with naming(file):
        question = assuming(instance, d, **typed.about(instance.design)[0])
    if d_max is not None and follow_up is None and not question.assumptions.are_tests_perfect:
        warn("warning: with imperfect tests, only --follow-up uses --d-max")
    found, step = None, None
    with naming(file), progress() as advance:
        if not (unexplained := evidence_of(question).impossible_tests):
            limits: dict[str, Any] = {"time_limit": time_limit, "memory_limit": memory_limit}
            found = sgt.explain(question, **limits, seed=seed, progress=advance)
            step = NextStep(question, found, calls_of(question, found, confidence), d_max)
            if follow_up is not None:
                advance(0, None, "finding follow-up pools")
                step = step.planned(follow_up, gamma=gamma, rho=rho, time_limit=time_limit)
    plan = step.plan if step else None

    def say_answer() -> None:
        if found is not None and found.estimate is not None and found.estimate.warning:
            warn(f"warning: {found.estimate.warning}")
        if json:
            say_json({"file": str(file)} | explain_report.record(instance, step, unexplained))
            return
        say(heading(file, instance.design))
        if step is not None:
            explain_report.say_explanation(instance, step)
            return
        say_table([("status", "inconsistent"), *inconsistency(question, unexplained)])

    with files_first(say_answer):
        if out is not None:
            files.save_table(explain_report.item_rows(instance, step), out, force=force)
        if follow_up is not None and plan is not None:
            _save_pools(plan, follow_up, force=force)
        if plot is not None:
            draw = sgt.plots.draw_instance if graph else sgt.plots.draw_grid
            write_picture(lambda: draw(instance, found), plot, force=force)
        if graphml is not None:
            sgt.save_graphml(sgt.graphs.to_graph(instance), graphml, overwrite=force)
    if found is None:
        return Exit.NO
    return (
        Exit.UNPROVED if found.unfinished else Exit.DONE if plan is None else exit_for(plan.status)
    )


def _check_follow_up(
    path: Path | None, d_max: int | None, gamma: int | None, rho: int | None
) -> None:
    for flag, value, least in (("--d-max", d_max, 0), ("--gamma", gamma, 1), ("--rho", rho, 1)):
        if value is not None:
            whole(flag, value, least=least)
    if path is None and (gamma, rho) != (None, None):
        raise InvalidValueError("--gamma and --rho cap the follow-up pools; give --follow-up FILE")


def _save_pools(plan: "sgt.synthesis.FollowUp", path: Path, *, force: bool) -> None:
    if plan.tests:
        files.save(plan.pipetted, path, force=force, layout="pairs")
    else:  # An older list must not be left to pass for this one.
        files.save_table([["item", "pool"]], path, force=force)
