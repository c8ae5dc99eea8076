"""The check of a decoder against its claims, on cases of up to a few hundred items and tests."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Literal, NamedTuple, TypeAlias

from hypothesis import strategies as st

from sgt_exact.decoding.decoders import Decoder as Row
from sgt_exact.decoding.decoders import Settings, decoder_of
from sgt_exact.problem.instance import Instance, assuming, require_instance
from sgt_exact.problem.labels import counted
from sgt_exact.runtime.arguments import listed, one_of, whole
from sgt_exact.runtime.deadline import Deadline
from sgt_exact.runtime.errors import InvalidValueError
from sgt_exact.runtime.plugins import Plugin, crash_report, items_in, resolve, run_decoder
from sgt_exact.testing import reproduction
from sgt_exact.testing.claims import CLAIMS, FAULTS, Claim, Decoder, equivalents
from sgt_exact.testing.planting import landmarks, screens
from sgt_exact.testing.running import for_all
from sgt_exact.testing.shrinking import shrink
from sgt_exact.testing.strategies import designs, instances, varied_instances

_MAX_TESTS = 300
# Most mistakes of logic show on a few items, where a case costs least.
_SMALL = 11
_SMALL_PER_VARIED = 10


_Asked: TypeAlias = Claim | Literal["same_as"]
_UP_TO_TIES: dict[str, _Asked] = {"sss": "smallest", "most_likely": "most_likely"}


class _Subject(NamedTuple):
    """The decoder that is checked, and the one that it should repeat, as given and as a row."""

    decoder: Decoder
    same_as: Plugin | None
    other: Row | None


class _Failure(NamedTuple):
    """A broken claim. The kind is the claim itself, or the type of an exception."""

    instance: Instance
    claim: _Asked
    kind: object
    text: str
    cause: BaseException | None = None


def check_decoder(
    decoder: Decoder,
    claims: Iterable[Claim] | None = None,
    *,
    same_as: Plugin | None = None,
    max_n: int = 300,
    examples: int = 200,
    cases: Iterable[Instance] | st.SearchStrategy[Instance] | None = None,
) -> None:
    """Check a decoder, and raise `AssertionError` with a small example and code that repeats it.

    Parameters
    ----------
    decoder
        Takes an instance, which has d but no truth. Returns items, a boolean mask or a
        `Solution`.
    claims
        Any of "satisfying", "smallest", "no_false_positives", "no_false_negatives",
        "invariant" and "most_likely". Without `same_as`, the default is the first two, which an
        exact SSS decoder promises.
    same_as
        A built-in decoder's name, or a function, whose answers it must repeat. For "sss" and
        "most_likely", any set that ties will do.
    max_n
        The most items in a case. The most tests is 300, or `max_n` if that is more.
    examples
        How many cases are drawn at random, after a fixed list of about a hundred and twenty.
    cases
        Instances, or a strategy for them, to use in place of all the built-in cases.

    Examples
    --------
    >>> import sgt_exact as sgt
    >>> check_decoder(lambda case: sgt.solve(case, "dd"), ["no_false_positives"], max_n=20)
    """
    decoder = resolve(decoder)
    if claims is None:
        claims = ("satisfying", "smallest") if same_as is None else ()
    claimed: list[_Asked] = [one_of("a claim", claim, CLAIMS) for claim in listed("claims", claims)]
    other = None
    if same_as is not None:
        other = decoder_of(same_as, None if isinstance(same_as, str) else "other")
        if other.is_random:
            raise InvalidValueError(f"{same_as} answers at random, so no decoder is the same as it")
        claimed.append(_UP_TO_TIES.get(other.name, "same_as"))
    if not claimed:
        raise InvalidValueError(f"claims is empty; choose from {', '.join(CLAIMS)}")
    subject = _Subject(decoder, same_as, other)
    max_n, examples = whole("max_n", max_n, least=1), whole("examples", examples, least=1)

    def holds(instance: Instance, claims: Sequence[_Asked] = claimed) -> None:
        _require_case(instance, claims)
        if failure := _failure(subject, claims, instance):
            raise _report(subject, failure) from failure.cause

    # The user's own cases may keep rules that taking parts out would break.
    if isinstance(cases, st.SearchStrategy):
        for_all(holds, examples, cases)
    elif cases is not None:
        if not len(given := listed("cases", cases)):
            raise InvalidValueError("cases is empty; give at least one instance")
        for instance in given:
            holds(instance)
    else:
        if "most_likely" in claimed:
            for instance in screens(max_n, examples):
                holds(instance, ["most_likely"])
        if not (classical := [claim for claim in claimed if claim != "most_likely"]):
            return
        for instance in chain(landmarks(max_n, max(max_n, _MAX_TESTS)), _drawn(max_n, examples)):
            if failure := _failure(subject, classical, instance):
                failure = _shrunk(subject, failure)
                raise _report(subject, failure) from failure.cause


def _drawn(max_n: int, examples: int) -> Iterator[Instance]:
    few, varied = min(max_n, _SMALL), examples // _SMALL_PER_VARIED
    small = instances(designs(max_n=few, gamma=4)) | varied_instances(max_n=few, max_tests=_SMALL)
    large = varied_instances(max_n=max_n, max_tests=max(max_n, _MAX_TESTS))
    for strategy, count in ((small, examples - varied), (large, varied)):
        drawn: list[Instance] = []
        if count:
            for_all(drawn.append, count, strategy, shrink=False)
        yield from drawn


def _require_case(instance: Instance, claims: Sequence[_Asked]) -> None:
    require_instance(instance)
    for claim in claims:
        if claim.startswith("no_false") and instance.truth is None:
            raise InvalidValueError(f"{claim} needs the truth; give each case its truth")
        if claim == "most_likely":
            instance.assumptions.require_prior(claim)


def _failure(subject: _Subject, claims: Sequence[_Asked], instance: Instance) -> _Failure | None:
    def ask(claim: _Asked, shown: Instance, when: str = "") -> tuple[int, ...] | _Failure:
        try:
            returned = run_decoder(subject.decoder, shown)
        except Exception as error:
            return _Failure(instance, claim, type(error), when + crash_report(error), error)
        try:
            return items_in(returned, instance.design.n, instance.design.item_labels)
        except InvalidValueError as error:
            return _Failure(instance, claim, type(error), f"{when}{error}")

    def variation(size: int, *, singly: bool) -> _Failure | None:
        for change, equivalent in equivalents(instance, singly=singly):
            other = ask("invariant", equivalent, f"when {change}, ")
            if isinstance(other, _Failure):
                return other
            if len(other) != size:
                text = f"the answer has {counted(size, 'item')}, but {len(other)} when {change}"
                return _Failure(instance, "invariant", "invariant", text)
        return None

    answer = ask(claims[0], assuming(instance))
    if isinstance(answer, _Failure):
        return answer
    for claim in claims:
        if claim == "invariant":
            # Only a failure is worth the calls that find out which change is to blame.
            if failure := variation(len(answer), singly=False):
                return variation(len(answer), singly=True) or failure
        elif claim == "same_as":
            row = subject.other
            assert row is not None
            other = row.decode(row.question(instance), Deadline(), Settings()).defectives
            if answer != other:
                text = f"the answer is {list(answer)}, but the other decoder's is {list(other)}"
                return _Failure(instance, claim, claim, text)
        elif fault := FAULTS[claim](instance, set(answer)):
            return _Failure(instance, claim, claim, f"the answer {list(answer)} {fault}")
    return None


def _shrunk(subject: _Subject, failure: _Failure) -> _Failure:
    def fails(instance: Instance) -> bool:
        nonlocal failure
        found = _failure(subject, [failure.claim], instance)
        if found is None or found.kind != failure.kind:
            return False
        failure = found
        return True

    shrink(failure.instance, fails)
    return failure


def _report(subject: _Subject, failure: _Failure) -> AssertionError:
    design = failure.instance.design
    size = f"{counted(design.n, 'item')} and {counted(design.tests, 'test')}"
    code = reproduction.of_claim(failure.claim, subject.decoder, failure.instance, subject.same_as)
    return AssertionError(f'"{failure.claim}" fails on {size}: {failure.text}{code}')
