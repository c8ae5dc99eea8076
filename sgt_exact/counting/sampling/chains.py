"""Independent chains, run in ever longer rounds until they agree or the work is spent."""

import math
from itertools import islice
from typing import NamedTuple

import numpy as np

from sgt_exact.counting.budget import Budget
from sgt_exact.counting.census import check_possible
from sgt_exact.counting.sampling.moves import Chain, Scratch, sweep
from sgt_exact.counting.sampling.replicas import Replicas
from sgt_exact.counting.sampling.starts import starting_sets
from sgt_exact.problem import sparse
from sgt_exact.runtime.deadline import Deadline
from sgt_exact.runtime.kernels.arrays import Flags, Floats
from sgt_exact.search import tuning
from sgt_exact.search.cover import Cover
from sgt_exact.search.evidence import Evidence

CHAINS = 16
# The standard error aimed at, and the one past which the chains are said to disagree.
TARGET_ERROR, DISAGREEMENT = 0.005, 0.025
# The steps after which the aim is given up, and those after which agreement is too.
_USUAL_STEPS, _MOST_STEPS = 3e9, 2e10
_FIRST_SWEEPS, _FEWEST_SWEEPS = 2, 64
# Sweeps are so cheap on a small instance that it gets many, in which rare sets can show.
_FEWEST_STEPS = 3e7
# For each item or test: the chains' totals, with their copies, and what each level takes.
_PLACE_BYTES, _LEVEL_BYTES = 6 * 8 * CHAINS, 8 * CHAINS + 40


class Sampled(NamedTuple):
    """The mean over the chains for each open item, and its standard error."""

    means: Floats
    errors: Floats
    agreed: bool


def sample(evidence: Evidence, d: int | None, rng: np.random.Generator, budget: Budget) -> Sampled:
    """Estimate the open items' probabilities. If time runs out, return the last whole round's."""
    cover, deadline = evidence.cover, budget.deadline
    if d is not None:
        check_possible(evidence, d, deadline)
    if not len(cover.items):
        return Sampled(np.zeros(0), np.zeros(0), agreed=True)
    deadline.check("the estimate was")
    level_steps = 2 * len(cover.tests_of.members) + 12 * len(cover.items) + 50
    affordable = int(_USUAL_STEPS / (8 * _FEWEST_SWEEPS * CHAINS * level_steps))
    replicas = Replicas(evidence, is_size_fixed=d is not None, most_levels=affordable)
    places = len(cover.items) + len(cover.tests)
    starts = list(islice(starting_sets(evidence, d, rng, budget), CHAINS))
    budget.hold(places * (_PLACE_BYTES + _LEVEL_BYTES * replicas.levels))
    chains = [
        _new_chain(cover, marks, replicas.levels, rng)
        for marks in deadline.watching(starts, "the estimate was")
    ]
    sweep_steps, sweeps, spent = level_steps * replicas.levels, _FIRST_SWEEPS, 0
    found, earlier = None, None
    while True:
        totals = _round(replicas, chains, sweeps, sweep_steps, deadline)
        if totals is None:
            if found is None:
                raise deadline.unfinished("the estimate was")
            return found
        # The last two rounds are three quarters of the run. The rest is left out, as warming up.
        if earlier is not None:
            found = _summary(earlier + totals, sweeps + sweeps // 2)
        spent += sweeps * sweep_steps * CHAINS
        if found is not None:
            worst = float(found.errors.max())
            budget.progress(0, None, f"sampling; the largest standard error is {worst:.3f}")
            is_good = worst <= TARGET_ERROR or (found.agreed and spent >= _USUAL_STEPS / 2)
            is_long = sweeps >= _FEWEST_SWEEPS and spent >= _FEWEST_STEPS
            if (is_good and is_long) or spent >= _MOST_STEPS / 2:
                return found
        replicas.even_out(np.sum([chain.refusals for chain in chains], axis=0))
        earlier, sweeps = totals, 2 * sweeps


def _new_chain(cover: Cover, marks: Flags, levels: int, rng: np.random.Generator) -> Chain:
    met = sparse.gather(cover.tests_of, np.flatnonzero(marks))
    return Chain(
        stream=rng.integers(1 << 63, size=1),
        marks=np.tile(marks, levels),
        loads=np.tile(np.bincount(met, minlength=len(cover.tests)), levels).astype(np.int64),
        totals=np.zeros(len(marks)),
        refusals=np.zeros(levels - 1),
    )


def _round(
    replicas: Replicas, chains: list[Chain], sweeps: int, sweep_steps: int, deadline: Deadline
) -> Floats | None:
    """Run every chain, and return a row of totals for each, or None if time runs out."""
    land, groups = replicas.landscape(), replicas.groups
    scratch = Scratch(
        np.zeros(len(land.item_groups) + 1, np.uint32), np.zeros(groups), np.zeros(groups, np.int64)
    )
    at_once = 2 * max(1, tuning.STEPS_PER_CALL // (4 * sweep_steps))
    for chain in chains:
        chain.totals[:], chain.refusals[:] = 0, 0
        for done in range(0, sweeps, at_once):
            if deadline.expired:
                return None
            sweep(land, chain, scratch, min(at_once, sweeps - done))
    return np.array([chain.totals for chain in chains])


def _summary(totals: Floats, sweeps: int) -> Sampled:
    means = totals / sweeps
    # Chains that all missed a rare event agree exactly, which is no reason for an error of 0.
    errors = np.hypot(means.std(axis=0, ddof=1) / math.sqrt(CHAINS), 1 / (CHAINS * sweeps))
    agreed = sweeps >= _FEWEST_SWEEPS and errors.max() <= DISAGREEMENT
    return Sampled(means.mean(axis=0), errors, bool(agreed))
