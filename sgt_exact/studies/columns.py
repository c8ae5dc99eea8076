"""The flat columns of a study, which frames, plots and the tables of a notebook share.

A column reads a tally's attribute by its name.
"""

from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

from sgt_exact.problem.html_tables import MOST_ROWS, html_table

# These stand in for the most likely set, so tables and pictures say that they prove nothing.
MODEL_HEURISTICS = ("bp", "lp")


class Column(NamedTuple):
    """A column's type, its label on an axis, and its value, which is None if it does not apply.

    Captions leave out the `usual` value.
    """

    kind: type
    label: str
    of: Callable[[Any], Any]
    usual: object = None


def _attribute(path: str, kind: type, label: str, usual: object = None) -> dict[str, Column]:
    return {path.rpartition(".")[2]: Column(kind, label, attrgetter(path), usual)}


POINT_COLUMNS = {
    **_attribute("point.family", str, "family"),
    **_attribute("point.design", str, "design"),
    **_attribute("point.sampler", str, "sampler", "full"),
    **_attribute("point.n", int, "items, n"),
    **_attribute("point.d", int, "defectives, d"),
    **_attribute("point.prevalence", float, "prevalence"),
    **_attribute("point.gamma", int, "tests for each item, γ"),
    **_attribute("point.rho", int, "items in each test, ρ"),
    **_attribute("point.p", float, "chance of joining a test, p"),
    **_attribute("point.d_max", int, "most defectives, d_max"),
    **_attribute("point.beta", float, "β"),
    **_attribute("point.tests", int, "tests, T"),
    **_attribute("point.sensitivity", float, "sensitivity", 1),
    **_attribute("point.specificity", float, "specificity", 1),
    **_attribute("point.allowed_errors", int, "allowed errors of each kind"),
    **_attribute("point.namesake_family", bool, "the family is yours", False),
}
PARAMETERS = {
    **POINT_COLUMNS,
    **_attribute("decoder", str, "decoder"),
    **_attribute("seed", int, "seed"),
    **_attribute("budget", float, "budget"),
    **_attribute("namesake_decoder", bool, "the decoder is yours", False),
    **_attribute("exact", bool, "every defective set was tried", False),
}
COLUMNS = {
    **PARAMETERS,
    **_attribute("trials", int, "trials"),
    **_attribute("successes", int, "successes"),
    **_attribute("undecided", int, "undecided trials"),
    **_attribute("stopped", int, "stopped trials"),
    **_attribute("inconsistent", int, "trials with inconsistent outcomes"),
    **_attribute("answered", int, "answered trials"),
    **_attribute("rate", float, "probability of exact recovery"),
    "low": Column(float, "low end of the 95% interval", lambda tally: tally.interval()[0]),
    "high": Column(float, "high end of the 95% interval", lambda tally: tally.interval()[1]),
    **_attribute("false_positives", int, "false positives in all answered trials"),
    **_attribute("false_negatives", int, "false negatives in all answered trials"),
    **_attribute("mean_false_positives", float, "false positives per answered trial"),
    **_attribute("mean_false_negatives", float, "false negatives per answered trial"),
    **_attribute("mean_tests", float, "mean tests"),
    **_attribute("worst_tests", int, "worst tests"),
    **_attribute("mean_rounds", float, "mean rounds"),
    **_attribute("worst_rounds", float, "most rounds"),
}


def tallies_html(tallies: Sequence[Any]) -> str:
    """Return a table of a study. Parameters that all rows share go in the caption."""
    varied, shared = [], []
    for name, column in PARAMETERS.items():
        values = {column.of(tally) for tally in tallies}
        if name == "decoder" or len(values - {None} if name == "budget" else values) > 1:
            varied.append(name)
        elif name != "budget":
            shared += [f"{name} = {value}" for value in values - {None, column.usual}]
    names = [*varied, "trials", "rate"]
    if not all(tally.exact for tally in tallies):
        names += ["low", "high"]
    unanswered = ("undecided", "stopped", "inconsistent")
    names += [name for name in unanswered if any(map(COLUMNS[name].of, tallies))]
    if any(tally.point.tests is None for tally in tallies):
        names += ["mean_tests", "worst_tests", "mean_rounds", "worst_rounds"]
    rows = [[COLUMNS[name].of(tally) for name in names] for tally in tallies[:MOST_ROWS]]
    return html_table(", ".join(shared), names, rows, len(tallies))
