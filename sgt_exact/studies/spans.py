"""Cutting the defective sets of a design into spans, and surveying those on threads."""

import math
import threading
from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np

from sgt_exact.decoding.rows import COMP
from sgt_exact.problem import sparse
from sgt_exact.problem.choices import DECODERS
from sgt_exact.problem.design import Design
from sgt_exact.runtime.kernels.arrays import Flags, Integers
from sgt_exact.runtime.kernels.bits import Words, word_count
from sgt_exact.runtime.threads import is_abandoned, spread
from sgt_exact.studies.ranks import set_at
from sgt_exact.studies.rivals import Core, Search
from sgt_exact.studies.survey import (
    BYTE_VALUES,
    BYTES_IN_WORD,
    Scores,
    Scratch,
    Span,
    Tables,
    survey,
)

_STEPS_PER_CALL = 20_000_000  # Between two looks for Ctrl-C.
_STEPS_PER_SPAN = 5_000_000  # At least, so that setting one up costs little beside it.
_STEPS_PER_SET = 16  # Beside those that grow with the design.
_MOST_SPANS = 4000
_CACHE_WORDS = 1 << 23  # Of recent outcomes, in all the threads together: 67 MB.
_WORDS_IN_CACHE_LINE = 16  # On the processors with the longest lines.


class Record(NamedTuple):
    """The wins of each built-in decoder, and its first failure, by the decoder's code."""

    wins: list[int]
    failures: dict[int, tuple[int, ...]]


def steps_per_set(design: Design, d: int) -> int:
    """Return about how many words are worked on for a set with no rival."""
    return _STEPS_PER_SET + word_count(design.n) + d * _test_words(design)


def column_bytes(design: Design) -> int:
    """Return the memory that the items' tests take as sets of bits."""
    return design.n * _test_words(design) * BYTES_IN_WORD


def survey_all(
    design: Design,
    d: int,
    codes: Collection[int],
    workers: int,
    progress: Callable[[int, int], object],
) -> Record:
    """Score every set of d items. Only the decoders with these codes are sure to be counted."""
    if d == 0:
        progress(1, 1)
        return _record_of_no_items(design)
    sets, tables = math.comb(design.n, d), _tables(design, d, codes)
    length = max(_STEPS_PER_SPAN // steps_per_set(design, d), sets // _MOST_SPANS) + 1
    starts, own = range(0, sets, length), threading.local()
    # With room for twice the outcomes that there can be, few displace each other.
    slots = min(_CACHE_WORDS // (workers * tables.words), 2 * sets, 4 << min(design.tests, 64))

    def scores_from(start: int) -> Scores:
        if not hasattr(own, "work"):
            own.work = _scratch(tables, d, slots)
        span = Span(_set_at(start, design.n, d), _set_at(start + length, design.n, d))
        return _scores_of(tables, span, own.work)

    wins, failures = np.zeros(len(DECODERS), np.int64), dict[int, tuple[int, ...]]()
    with spread(scores_from, starts, workers) as results:
        for start, scores in zip(starts, results, strict=True):
            wins += scores.wins
            for code, items in enumerate(scores.failures.reshape(-1, d).tolist()):
                if scores.has_failed[code]:
                    failures.setdefault(code, tuple(items))
            progress(min(start + length, sets), sets)
    return Record(wins.tolist(), failures)


def _record_of_no_items(design: Design) -> Record:
    """With no positive test, only COMP can name an item: one that is in no test."""
    wins = [1] * len(DECODERS)
    wins[COMP] = int(design.tests_per_item.all())
    return Record(wins, {} if wins[COMP] else {COMP: ()})


def _set_at(rank: int, n: int, d: int) -> Integers:
    """Return the set with this place in lexicographic order. Past the last, all items are n."""
    items = _own_words(d)
    items[:] = set_at(rank, n, d) if rank < math.comb(n, d) else n
    return items


def _scratch(tables: Tables, d: int, most_slots: int) -> Scratch:
    n, words, by_size = tables.n, tables.words, (d + 1) * tables.words
    slots = 1 << (most_slots // 2).bit_length()
    return Scratch(
        recent=_own_words(slots * words),
        outcomes=_own_words(by_size),
        shared=_own_words(by_size),
        crowded=_own_words(words),
        members=_own_words(word_count(n)),
        core=Core(masked=_own_words(n), doubtful=_own_words(d), unexplained=_own_words(words)),
        search=Search(
            candidates=_own_words(n),
            left=_own_words(by_size),
            untried=_own_words(d + 1),
            branch=_own_words(d + 1),
            steps=_own_words(1),
        ),
    )


def _scores_of(tables: Tables, span: Span, work: Scratch) -> Scores:
    scores = Scores(
        wins=_own_words(len(DECODERS)),
        unsettled=_own_words(1),
        has_failed=_own_words(len(DECODERS)),
        failures=_own_words(len(DECODERS) * len(span.chosen)),
    )
    is_finished = False
    while not (is_finished or is_abandoned()):
        is_finished = survey(tables, span, scores, work, _STEPS_PER_CALL)
    return scores


def _own_words(size: int) -> Words:
    """Allocate zeros that share no cache line with what another thread writes."""
    margin = _WORDS_IN_CACHE_LINE
    return np.zeros(size + 2 * margin, np.int64)[margin:-margin]


def _test_words(design: Design) -> int:
    return max(1, word_count(design.tests))


def _tables(design: Design, d: int, codes: Collection[int]) -> Tables:
    columns = np.zeros((design.n, _test_words(design)), np.int64)
    tests = design.item_rows.members.astype(np.int64)
    np.bitwise_or.at(columns, (sparse.owners(design.item_rows), tests >> 6), 1 << (tests & 63))
    # A signature with nearly all its bits set would rule out nothing.
    stride = d * len(tests) // (64 * design.n) + 1
    within = _items_within(np.bitwise_or.reduce(columns[:, ::stride], axis=1))
    wanted = np.array([code in codes for code in range(len(DECODERS))])
    return Tables(columns.ravel(), within, wanted, *columns.shape, stride)


def _items_within(signatures: Words) -> Words:
    """Build `Tables.within`. Each bit that a value lacks rules out the items that have it."""
    words = word_count(len(signatures))
    table = np.empty((BYTES_IN_WORD, BYTE_VALUES, words), np.int64)
    table[:, 0] = _packed(np.ones((1, len(signatures)), np.bool_), words)
    own_bytes = signatures.astype("<i8").view(np.uint8).reshape(-1, BYTES_IN_WORD).T
    for place in range(8):
        known = 1 << place
        table[:, known : 2 * known] = table[:, :known]
        table[:, :known] &= _packed(own_bytes & known == 0, words)[:, None]
    return table.ravel()


def _packed(rows: Flags, words: int) -> Words:
    packed = np.zeros((len(rows), words * BYTES_IN_WORD), np.uint8)
    packed[:, : (rows.shape[1] + 7) // 8] = np.packbits(rows, axis=1, bitorder="little")
    return packed.view("<i8")
