"""Covers, as the Python side handles them."""

from collections.abc import Iterator

import numpy as np

from sgt_exact.certificates.steps import NO_TRACE
from sgt_exact.problem import sparse
from sgt_exact.problem.instance import Instance, require_instance
from sgt_exact.problem.labels import brief
from sgt_exact.runtime.deadline import Deadline
from sgt_exact.runtime.errors import InconsistentError
from sgt_exact.runtime.kernels.arrays import Flags, Index
from sgt_exact.search.comp import draws_of
from sgt_exact.search.components import AS_IT_IS, Components, component, split
from sgt_exact.search.cover import Cover, build_cover, decide, select
from sgt_exact.search.heuristics import definite_items, greedy_items


def cover_of(instance: Instance) -> Cover:
    """Return what COMP leaves of an instance."""
    require_instance(instance)
    return build_cover(draws_of(instance.design), instance.codes)


def consistent_cover(instance: Instance) -> Cover:
    """Return what COMP leaves, or raise `InconsistentError` if no set explains the outcomes."""
    cover = cover_of(instance)
    if unexplained := empty_tests(cover):
        tests = brief([instance.design.test_label(test) for test in unexplained])
        raise InconsistentError(
            f"the outcomes are inconsistent: nothing explains test {tests}; "
            "solve with tolerant=True (--tolerant) to find the fewest wrong tests"
        )
    return cover


def names(cover: Cover, marks: Flags) -> list[int]:
    """Return the names of the flagged items."""
    return list(cover.items[marks].tolist())


def definite(cover: Cover) -> list[int]:
    """Return DD's items."""
    return names(cover, definite_items(cover))


def greedy(cover: Cover) -> list[int]:
    """Return SCOMP's items."""
    return names(cover, greedy_items(cover))


def empty_tests(cover: Cover) -> tuple[int, ...]:
    """Return the names of the tests that no item can cover."""
    return tuple(cover.tests[np.diff(cover.items_of.start) == 0].tolist())


def free_items(cover: Cover) -> Index:
    """Return the names of the items that are in no test of the cover."""
    return np.compress(np.diff(cover.tests_of.start) == 0, cover.items)


def without_free_items(cover: Cover) -> Cover:
    """Drop the items that are in no test of the cover."""
    is_free = cover.tests_of.start[1:] == cover.tests_of.start[:-1]
    return decide(cover, np.zeros_like(is_free), is_free) if is_free.any() else cover


def smallest_first(parts: Components) -> list[int]:
    """Order the components so that a hard one cannot use up the time of the easy ones."""
    return list(np.argsort(np.diff(parts.test_start), kind="stable").tolist())


def each_of(parts: Components) -> Iterator[Cover]:
    """Yield each component, smallest first."""
    return (component(parts, index) for index in smallest_first(parts))


def parts_of(cover: Cover) -> Components:
    """Return the connected components that hold a test."""
    return split(without_free_items(cover), AS_IT_IS, NO_TRACE)[1]


def among(parts: Components, wanted: Flags) -> Cover:
    """Return the flagged components, as one problem."""
    starts = parts.item_start, parts.test_start
    items, tests = (np.flatnonzero(np.repeat(wanted, np.diff(own))) for own in starts)
    return select(parts.cover, items.astype(np.uint32), tests.astype(np.uint32))


def components(cover: Cover) -> Iterator[Cover]:
    """Yield the connected components that hold a test, smallest first."""
    return each_of(parts_of(cover))


def components_in_time(cover: Cover, deadline: Deadline) -> Iterator[Cover]:
    """Yield the components as `components` does, but once time is up, all the rest as one."""
    parts = parts_of(cover)
    is_left = np.ones(len(parts.item_start) - 1, np.bool_)
    for index in smallest_first(parts):
        if deadline.expired:
            yield among(parts, is_left)
            return
        is_left[index] = False
        yield component(parts, index)


def with_test(cover: Cover, members: Flags, name: int = 0) -> Cover:
    """Add a test that holds the flagged items."""
    added = np.flatnonzero(members).astype(np.uint32)
    items_of = sparse.from_lengths(
        np.append(sparse.lengths_of(cover.items_of), len(added)),
        np.concatenate((cover.items_of.members, added)),
    )
    tests = np.append(cover.tests, np.uint32(name))
    return Cover(cover.items, tests, sparse.transposed(items_of, len(cover.items)), items_of)
