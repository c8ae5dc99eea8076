"""From a point to its trials."""

import hashlib
from dataclasses import replace
from typing import Any

from sgt_exact.problem.design import Design, require_design
from sgt_exact.problem.instance import Instance
from sgt_exact.problem.random_designs import FAMILIES
from sgt_exact.runtime.arguments import whole
from sgt_exact.runtime.errors import InvalidValueError, LimitError
from sgt_exact.runtime.plugins import Plugin, is_namesake
from sgt_exact.studies.point import Point
from sgt_exact.studies.samplers.base import Trials
from sgt_exact.studies.samplers.core import CORE_FAMILIES, CoreTrials
from sgt_exact.studies.samplers.full import FamilyTrials, FixedTrials, OwnTrials

MAX_SEED = 10**15 - 1  # A spreadsheet keeps 15 digits.


def trials_at(
    point: Point, seed: int, design: Design | None = None, family: Plugin | None = None
) -> Trials:
    """Return the trials of a point, or say what is wrong with it."""
    if point.sampler == "core":
        return CoreTrials(point, seed)
    if design is not None or point.tests is None:
        return FixedTrials(point, seed, design)
    if point.family not in FAMILIES or point.namesake_family:
        if family is None:
            raise InvalidValueError(f"give family, the function that {point.family} stands for")
        return OwnTrials(point, seed, family)
    try:
        return FamilyTrials(point, seed)
    except LimitError as error:
        if point.family not in CORE_FAMILIES:
            raise
        raise LimitError(f'{error}, or sampler="core" (--sampler core)') from error


def study_trial(
    point: Point,
    index: int,
    *,
    seed: int = 0,
    design: Design | None = None,
    family: Plugin | None = None,
) -> Instance:
    """Return one trial of a study as an instance, with its truth.

    If the point was studied on a fixed `design` or on a `family` of your own, give that again. A
    trial of the core sampler has only the positive tests and the items that COMP leaves.
    """
    if (design and digest(design)) != point.design:
        raise InvalidValueError("give the design that the point was studied on, and no other")
    if is_namesake("family", point.family, family):
        point = replace(point, namesake_family=True)
    point.assumptions.require_prior("a trial")
    trials = trials_at(point, whole("seed", seed, most=MAX_SEED), design, family)
    number, place = divmod(whole("index", index, most=MAX_SEED), trials.block_size)
    block = trials.block(number)
    drawn, truth = block.design(place), block.truth(place)
    outcomes = trials.question(drawn, truth, index).outcomes
    return Instance(drawn, outcomes, **trials.model.keywords, truth=truth)


def fixed_parameters(design: Design) -> dict[str, Any]:
    """Return the parameters of a point that one design decides."""
    name, gamma = digest(design), int(design.tests_per_item.max(initial=0)) or None
    return {"family": "fixed", "design": name, "n": design.n, "gamma": gamma, "tests": design.tests}


def digest(design: Design) -> str:
    """Name a design by its pools alone."""
    require_design(design)
    content = b"".join(array.astype("<u4").tobytes() for array in design.item_rows)
    return f"sha-{hashlib.sha256(content).hexdigest()[:12]}"
