"""A run of trials at one point: the unit of work that goes to a worker and into the file."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from sgt_exact.adaptive.referee import Referee
from sgt_exact.decoding.decoders import Decoder, Settings
from sgt_exact.decoding.rows import INCONSISTENT, OPTIMAL, SSS
from sgt_exact.decoding.sss import checked_solution
from sgt_exact.problem.choices import ALGORITHMS
from sgt_exact.problem.instance import Instance
from sgt_exact.problem.status import Status
from sgt_exact.runtime import plugins
from sgt_exact.runtime.deadline import Deadline
from sgt_exact.runtime.errors import InconsistentError, InputError, InvalidValueError
from sgt_exact.runtime.kernels.arrays import Integers
from sgt_exact.search.covers import cover_of
from sgt_exact.search.minimum import minimum_cover
from sgt_exact.studies.entrants import budget_of, entrant
from sgt_exact.studies.grid import strategy_at
from sgt_exact.studies.point import Point
from sgt_exact.studies.samplers.base import DECODER, NOISE, Block, Trials
from sgt_exact.studies.samplers.scoring import STOPPED, UNDECIDED
from sgt_exact.studies.tally import Series, Tally, label_of

STEPS_PER_BUDGET_UNIT = 1e9

# False positives and false negatives. Without an answer, the first says why there is none.
_Mistakes: TypeAlias = tuple[int, int]
# Each pool of an adaptive run with its outcome, and last the answer.
_Moves: TypeAlias = list[tuple[Sequence[int], bool | None]]


@dataclass(frozen=True)
class Chunk:
    """The trials from `first` up to `end`, for some decoders or adaptive algorithms."""

    trials: Trials
    decoders: Mapping[str, plugins.Plugin]
    budget: float
    first: int
    end: int


def series_of(trials: Trials, name: str, plugin: plugins.Plugin, budget: float) -> Series:
    """Return the series that a decoder's rows at a point belong to."""
    label = label_of(name, is_namesake=plugins.is_namesake("decoder", name, plugin))
    is_exact = trials.sets is not None
    allowed = None if is_exact else budget_of(name, plugin, budget)
    return trials.point, label, trials.deciding_seed, allowed, is_exact


def run_chunk(chunk: Chunk) -> tuple[list[Tally], float]:
    """Return a row for each decoder, and the seconds taken."""
    stopwatch, trials, point = Deadline(), chunk.trials, chunk.trials.point
    names, is_adaptive = list(chunk.decoders), point.tests is None
    decoders = [] if is_adaptive else [entrant(*named) for named in chunk.decoders.items()]
    # The kernels score the quick trials of perfect tests, and leave the others undecided.
    candidates = [] if trials.is_noisy else decoders
    compiled = np.flatnonzero([decoder.code is not None for decoder in candidates])
    codes = np.array([decoders[column].code for column in compiled], np.int64)
    # For each trial and decoder: false positives and false negatives, and if it is adaptive,
    # tests and rounds.
    mistakes = np.full((chunk.end - chunk.first, len(names), 2), UNDECIDED)
    used = np.zeros(mistakes.shape, np.int64)
    earlier: _Moves = []
    for block, place, index, size in _pieces(chunk):
        rows, latest = slice(index - chunk.first, index - chunk.first + size), -1
        if len(codes):
            mistakes[rows, compiled] = _score_compiled(point, block, place, size, codes)
        for row, column in np.argwhere(mistakes[rows, :, 0] == UNDECIDED).tolist():
            name, number, cell = names[column], index + row, (rows.start + row, column)
            try:
                if is_adaptive:
                    truth, algorithm = block.truth(place + row), chunk.decoders[name]
                    mistakes[cell], used[cell], moves = _played(trials, algorithm, truth, number)
                    _refuse_hidden_chance(earlier, moves)
                    earlier = moves
                    continue
                if row != latest:  # The decoders of one trial share its instance.
                    latest, truth = row, block.truth(place + row)
                    question = trials.question(block.design(place + row), truth, number)
                mistakes[cell] = _decoded(chunk, decoders[column], question, truth, number)
            except InputError as error:
                raise InvalidValueError(
                    f"{name} failed on {trials.trial_name(number)} at {trials}: {error}"
                ) from error
    tallies = [
        _tally(chunk, name, mistakes[:, column], used[:, column])
        for column, name in enumerate(names)
    ]
    return tallies, stopwatch.elapsed


def _pieces(chunk: Chunk) -> Iterator[tuple[Block, int, int, int]]:
    """Yield each block, the first place in it, that trial's number, and how many follow."""
    index, block_size = chunk.first, chunk.trials.block_size
    while index < chunk.end:
        number, place = divmod(index, block_size)
        size = min(block_size - place, chunk.end - index)
        yield chunk.trials.block(number), place, index, size
        index += size


def _score_compiled(point: Point, block: Block, place: int, size: int, codes: Integers) -> Integers:
    scored, done = np.empty((size, len(codes), 2), np.int64), 0
    while done < len(scored):
        done += block.score(place + done, codes, scored[done:])
    if point.allowed_errors is not None:
        scored[scored == STOPPED] = UNDECIDED
    return scored


def _decoded(
    chunk: Chunk, decoder: Decoder, question: Instance, truth: list[int], index: int
) -> _Mistakes:
    trials, budget = chunk.trials, chunk.budget if decoder.is_exact else math.inf
    deadline = Deadline(max_steps=budget * STEPS_PER_BUDGET_UNIT)
    if decoder.code == SSS and trials.point.allowed_errors is None and not trials.is_noisy:
        # Any set that is smaller than the truth proves that SSS fails, and can end its search.
        found = minimum_cover(cover_of(question), deadline, enough=len(truth) - 1)
        solution = checked_solution(question, *found)
        if solution.status is Status.TIME_LIMIT and len(solution.defectives) < len(truth):
            return STOPPED, 0
    else:
        seed = trials.generator(DECODER, index) if decoder.is_random else None
        try:
            solution = decoder.run(question, deadline, Settings(seed=seed))
        except InvalidValueError:
            if decoder.code != OPTIMAL or not trials.is_noisy:
                raise
            return INCONSISTENT, 0  # Some sets explain the outcomes, but none has d items.
    if solution.status is Status.INCONSISTENT:
        return INCONSISTENT, 0
    if solution.status is Status.TIME_LIMIT:
        return UNDECIDED, 0
    return _compared(solution.defectives, truth)


def _played(
    trials: Trials, algorithm: plugins.Plugin, truth: list[int], index: int
) -> tuple[_Mistakes, tuple[int, int], _Moves]:
    """Return the mistakes of an adaptive algorithm, and its tests and rounds.

    The moves are kept only where they are checked: for a user's algorithm on every set.
    """
    point, model, defectives = trials.point, trials.model, set(truth)
    rng = trials.generator(DECODER, index)
    noise = trials.generator(NOISE, index) if trials.is_noisy else None
    moves: _Moves = []

    def test(pool: Sequence[int]) -> bool:
        holds = not defectives.isdisjoint(pool)
        return holds if noise is None else bool(model.draw_outcomes(noise, np.array(holds)))

    def recorded(pool: Sequence[int]) -> bool:
        moves.append((pool, outcome := test(pool)))
        return outcome

    if isinstance(algorithm, str) and algorithm in ALGORITHMS:
        result = strategy_at(point, algorithm).run(test, seed=rng)
        return _compared(result.defectives, truth), (result.tests, result.rounds), moves
    referee = Referee(
        recorded if trials.sets else test, n=point.n, gamma=point.gamma, rho=point.rho
    )
    known = {name: getattr(point, name) for name in ("n", "gamma", "rho", "d_max", "beta")}
    known |= model.keywords | {"seed": rng, "d": None if point.d_max else point.d}
    try:
        answer = referee.run(plugins.resolve(algorithm), **known)
    except InconsistentError:
        if noise is None:
            raise
        return (INCONSISTENT, 0), (referee.tests, referee.rounds), moves
    except InputError:
        raise
    except Exception as error:
        raise InvalidValueError(plugins.crash_report(error, "it")) from error
    if trials.sets:
        moves.append((answer, None))
    return _compared(answer, truth), (referee.tests, referee.rounds), moves


def _refuse_hidden_chance(earlier: _Moves, moves: _Moves) -> None:
    """With the same random numbers, two runs must agree until an outcome tells them apart."""
    for (first, outcome), (second, other) in zip(earlier, moves, strict=False):
        if first != second or (outcome is None) != (other is None):
            raise InvalidValueError(
                "it acted differently after the same outcomes, so its figures would not be exact; "
                "take all its random numbers from a parameter named seed, or give trials"
            )
        if outcome != other:
            return


def _compared(answer: Sequence[int], truth: list[int]) -> _Mistakes:
    right = len(set(truth).intersection(answer))
    return len(answer) - right, len(truth) - right


def _tally(chunk: Chunk, name: str, mistakes: Integers, used: Integers) -> Tally:
    (extra, missed), (tests, rounds) = np.ascontiguousarray(mistakes.T), used.T
    is_answered = extra >= 0
    worst = np.maximum(extra, missed)[is_answered]
    point, plugin = chunk.trials.point, chunk.decoders[name]
    is_exact = chunk.trials.sets is not None
    failures = np.flatnonzero(worst > (point.allowed_errors or 0))
    return Tally(
        exact=is_exact,
        failed_trial=chunk.first + int(failures[0]) if is_exact and len(failures) else None,
        point=point,
        decoder=name,
        namesake_decoder=plugins.is_namesake("decoder", name, plugin),
        seed=chunk.trials.deciding_seed,
        budget=budget_of(name, plugin, chunk.budget),
        first=chunk.first,
        trials=len(mistakes),
        successes=len(worst) - len(failures),
        undecided=int((extra == UNDECIDED).sum()),
        stopped=int((extra == STOPPED).sum()),
        inconsistent=int((extra == INCONSISTENT).sum()),
        false_positives=int(extra[is_answered].sum()),
        false_negatives=int(missed[is_answered].sum()),
        tests_used=int(tests.sum()) if point.tests is None else point.tests * len(tests),
        worst_tests=int(tests.max()) if point.tests is None else point.tests,
        rounds_used=int(rounds.sum()) if point.tests is None else None,
        worst_rounds=int(rounds.max()) if point.tests is None else None,
        generator=chunk.trials.generator_version,
    )
