"""The words on a study's picture."""

from textwrap import fill

from sgt_exact.plots.panels import Panel
from sgt_exact.problem.labels import printable
from sgt_exact.studies.columns import COLUMNS, MODEL_HEURISTICS, POINT_COLUMNS
from sgt_exact.studies.tally import Tally, label_of

_SYMBOLS = {"gamma": "γ", "rho": "ρ", "beta": "β", "tests": "T", "allowed_errors": "allowed errors"}
_ACRONYMS = ("comp", "dd", "scomp", "sss", "bp", "lp")
_TITLE_WIDTH = 56
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def title(panel: Panel) -> str:
    """Name the family and each parameter but x. The legend has what families do not share."""
    words = [text.replace(" ", "\0") for text in _shared_words(panel)]
    if all(tally.exact for tally in panel.tallies):
        words.append("every\0set")
    is_one = panel.x != "family" and len({family_label(tally) for tally in panel.tallies}) == 1
    family = f"{printable(family_label(panel.tallies[0]))}: " if is_one else ""
    # Lines break between parameters only, since the spaces inside one are held back until then.
    return fill(family + ", ".join(words), _TITLE_WIDTH).replace("\0", " ")


def part_label(panel: Panel, part: Panel) -> str:
    """Name a family's part of a panel by what sets it apart. The only part needs no name."""
    shared, first = _shared_words(panel), part.tallies[0]
    if len(part.tallies) == len(panel.tallies):
        return ""
    own = [text for name, text in _words(part).items() if name != "design" and text not in shared]
    return ", ".join([first.point.design or family_label(first), *own])


def bound_label(part: Panel) -> str:
    """Name what the counting bound of a family depends on, beside the problem."""
    words = _words(part)
    if part.tallies[0].point.gamma is None:
        words["gamma"] = "any γ"
    return ", ".join(words[name] for name in ("gamma", "tests") if name in words)


def _shared_words(panel: Panel) -> list[str]:
    first, *others = (_words(part).values() for part in panel.by_family().values())
    return [text for text in first if all(text in own for own in others)]


def _words(panel: Panel) -> dict[str, str]:
    """Say the value of each parameter but x and the family, or its range if it varies."""
    words = {}
    for name, column in POINT_COLUMNS.items():
        values = sorted({column.of(tally) for tally in panel.tallies} - {None})
        is_said = name in ("family", "namesake_family", panel.x)
        if values and not is_said and values != [column.usual]:
            span = " to ".join(map(_number, dict.fromkeys((values[0], values[-1]))))
            words[name] = f"{_SYMBOLS.get(name, name)} = {span}"
    return words


def family_label(tally: Tally) -> str:
    """Name the family of a tally's point."""
    return label_of(tally.point.family, is_namesake=tally.point.namesake_family)


def axis_label(panel: Panel, name: str) -> str:
    """Name a column on an axis."""
    if name == "rate" and any(tally.point.allowed_errors for tally in panel.tallies):
        return "probability of recovery within the allowed errors"
    return COLUMNS[name].label


def curve_label(panel: Panel, part: Panel, curve: list[Tally]) -> str:
    """Name a decoder in the legend, with whatever tells its curve from its others."""
    first = curve[0]
    label = decoder_label(first.label, part_label(panel, part))
    budgets = {row.budget for row in part.tallies if row.label == first.label and not row.exact}
    if len(budgets) > 1 and first.budget is not None and panel.x != "budget":
        label += f", budget {first.budget:g}"
    if panel.is_partly_exact:
        label += ", every set" if first.exact else ", sampled"
    if first.exact and first.seed is not None and panel.x != "seed":
        label += f", seed {first.seed}"
    return plain(label)


def caveat(curve: list[Tally]) -> str:
    """Say what a curve would otherwise hide."""
    if any(tally.undecided for tally in curve):
        return " (some undecided)"
    is_wrong = curve[0].point.tests is None and any(tally.rate < 1 for tally in curve)
    return " (some wrong)" if is_wrong else ""


def decoder_label(name: str, part: str) -> str:
    """Name a decoder, on the part of a panel that has this label."""
    label = name.upper() if name in _ACRONYMS else name
    if name in MODEL_HEURISTICS:
        label += " (heuristic)"
    return f"{label}, {part}" if part else label


def plain(name: str) -> str:
    """Keep Matplotlib from reading a name as mathematics, or hiding it from the legend."""
    text = printable(name).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def _number(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.4g}"
    if not isinstance(value, int) or value < 10_000:
        return printable(str(value))
    power = len(str(value)) - 1
    return f"10{str(power).translate(_SUPERSCRIPTS)}" if value == 10**power else f"{value:,}"
