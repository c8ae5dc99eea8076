import re
from random import Random

import numpy as np
import pytest
from hypothesis import find, given

import sgt_exact as sgt
from sgt_exact import testing
from sgt_exact.testing import oracle, shrinking
from sgt_exact.testing.planting import landmarks
from tests.support import highs_size, instance_of
from tests.testing.decoders import BROKEN, cover_of, exact, greedy, highs


def comp(instance):
    return sgt.solve(instance, "comp")


def dd(instance):
    return sgt.solve(instance, "dd")


def mask(instance):
    return np.isin(np.arange(instance.design.n), exact(instance))


def crashes(instance):
    return exact(instance) if instance.design.n < 7 else np.zeros(3).reshape(2)


def failure_of(check, decoder, *arguments, **options):
    """Return the message, once its code has been seen to fail with the same one."""
    with pytest.raises(AssertionError) as first:
        check(decoder, *arguments, **options)
    with pytest.raises(AssertionError) as again:
        exec(str(first.value).split("\n\n", 1)[1], {decoder.__name__: decoder})
    assert str(again.value) == str(first.value)
    return str(first.value)


@pytest.mark.parametrize(("decoder", "n", "tests"), BROKEN)
def test_the_defaults_catch_a_broken_decoder_and_shrink_its_example(decoder, n, tests):
    sizes = re.search(r"on (\d+) items? and (\d+)", failure_of(testing.check_decoder, decoder))
    assert int(sizes[1]) <= n
    assert int(sizes[2]) <= tests


@pytest.mark.parametrize("decoder", [mask, highs])
def test_a_right_decoder_passes_every_boundary_and_never_sees_the_truth(decoder):
    sizes, truths = [], set()

    def watched(instance):
        sizes.append((instance.design.n, instance.design.tests, *cover_of(instance)[0].shape))
        truths.add(instance.truth)
        return decoder(instance)

    testing.check_decoder(watched)
    assert truths == {None}
    for seen in zip(*sizes, strict=True):
        assert {63, 64, 65, 127, 128, 129, 255, 256, 257} <= set(seen)
        assert max(seen) == 300


@pytest.mark.parametrize(
    ("claim", "sound", "broken", "message"),
    [
        ("satisfying", greedy, dd, "contradicts the tests"),
        ("no_false_positives", dd, exact, "has the false positives"),
        ("no_false_negatives", comp, exact, "misses"),
        ("invariant", exact, greedy, "when the items"),
    ],
)
def test_each_claim_tells_a_sound_decoder_from_a_broken_one(claim, sound, broken, message):
    testing.check_decoder(sound, [claim], max_n=20, examples=10)
    assert message in failure_of(testing.check_decoder, broken, [claim])


@pytest.mark.parametrize(
    ("size", "message"),
    [
        (lambda instance: instance.outcomes[:1] == (True,), "when the tests are"),
        (lambda instance: instance.design.tests % 2, "is repeated"),
    ],
)
def test_invariance_covers_the_order_and_repeats_of_tests(size, message):
    def decoder(instance):
        return range(size(instance))

    assert message in failure_of(testing.check_decoder, decoder, ["invariant"])


def test_max_n_is_kept():
    sizes = set()
    testing.check_decoder(lambda case: sizes.add(case.design.n) or exact(case), max_n=2)
    assert sizes == {1, 2}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"claims": ["fast"]}, "choose from satisfying"),
        ({"claims": "smallest"}, "give a list"),
        ({"claims": []}, "claims is empty"),
        ({"cases": []}, "cases is empty"),
        ({"max_n": 0}, "1 or more"),
        ({"claims": ["no_false_positives"], "cases": [instance_of([[0]], [1])]}, "needs the truth"),
    ],
)
def test_bad_arguments_are_refused(options, message):
    with pytest.raises(sgt.InputError, match=message):
        testing.check_decoder(exact, **options)


def test_a_strategy_replaces_the_cases():
    cases = testing.instances(testing.designs(min_n=4, gamma=2), missing=True)
    assert "on 4 items" in failure_of(testing.check_decoder, comp, cases=cases)


def test_a_crash_is_placed_in_the_decoder():
    place = f"{__file__}, line {crashes.__code__.co_firstlineno + 1}"
    message = failure_of(testing.check_decoder, crashes)
    assert "on 7 items and 0 tests" in message
    assert place in message
    with pytest.raises(ValueError, match=re.escape(place)):
        testing.check_satisfying(crashes, testing.instances(sgt.Design.from_pools([], n=7)))


def test_a_vector_gets_the_mend_even_where_a_failure_would_shrink_below_three_items():
    def vector(instance):
        return mask(instance).astype(int)

    assert "np.flatnonzero(x)" in failure_of(testing.check_decoder, vector)
    with pytest.raises(sgt.InputError, match="flatnonzero"):
        testing.check_smallest(vector)


def test_the_checks_of_one_property_print_code_too(capsys):
    def skips_the_first(test, n):
        return [item for item in range(1, n) if test([item])]

    assert "is larger than" in failure_of(testing.check_smallest, comp)
    with pytest.raises(AssertionError, match=r"truth=\[0\]") as caught:
        testing.check_adaptive(skips_the_first)
    exec(str(caught.value).split("\n\n", 1)[1], {"skips_the_first": skips_the_first})
    assert capsys.readouterr().out.endswith("[]\n")


def test_the_oracle_agrees_with_highs():
    for instance in landmarks(130, 130):
        assert len(oracle.smallest_set(instance)) == highs_size(instance)


def test_a_false_certificate_is_not_blamed_on_the_decoder(monkeypatch):
    other = sgt.certify(instance_of([[0]], [1], n=20))
    monkeypatch.setattr(oracle, "certify", lambda instance, unique: other)
    with pytest.raises(sgt.SolverError, match="no fault of the decoder"):
        testing.check_decoder(exact, cases=[instance_of([[0], [1]], [1, 1], n=20)])


@given(testing.varied_instances(min_n=40, max_n=70, min_tests=3, max_tests=64))
def test_varied_instances_keep_their_limits_and_hold_their_truth(instance):
    matrix = instance.design.to_matrix()
    assert 3 <= matrix.shape[0] <= 64
    assert 40 <= matrix.shape[1] <= 70
    assert list(instance.outcomes) == matrix[:, list(instance.truth)].any(axis=1).tolist()


def test_varied_instances_shrink():
    assert find(testing.varied_instances(), lambda case: case.design.n > 70).design.n == 71

    def is_trap(case):
        return len(greedy(case).defectives) > len(exact(case))

    # Hypothesis can stop at a local minimum, and which seeds do so depends on its version.
    traps = (find(testing.varied_instances(), is_trap, random=Random(seed)) for seed in range(8))
    assert any(max(trap.design.n, trap.design.tests) <= 20 for trap in traps)


def dd_that_counts_in(items=int, negatives=int):
    def decode(instance):
        matrix = np.zeros((instance.design.tests, instance.design.n), bool)
        for test, pool in enumerate(instance.design.to_pools()):
            matrix[test, pool] = True
        is_positive = np.array(instance.outcomes, bool)
        left = matrix[is_positive] & (matrix[~is_positive].sum(axis=0, dtype=negatives) == 0)
        return left[left.sum(axis=1, dtype=items) == 1].any(axis=0)

    return decode


def test_a_plain_dd_is_the_same_as_ours():
    testing.check_decoder(dd_that_counts_in(), same_as="dd", examples=20)


@pytest.mark.parametrize(
    ("decoder", "options"),
    [
        (dd_that_counts_in(items=np.uint8), {"claims": ["no_false_positives"]}),
        (dd_that_counts_in(negatives=np.uint8), {"same_as": "dd"}),
        (lambda _: [], {"same_as": "dd"}),
        (comp, {"same_as": dd}),
        (greedy, {"same_as": "sss"}),
        (lambda case: sgt.solve(case, "most_likely", prevalence=0.1), {"same_as": "most_likely"}),
        (lambda case: sgt.solve(case, "bp"), {"claims": ["most_likely"]}),
    ],
)
def test_a_difference_is_found_and_can_be_repeated(monkeypatch, decoder, options):
    monkeypatch.setattr(shrinking, "_MAX_TRIES", 50)
    with pytest.raises(AssertionError) as failure:
        testing.check_decoder(decoder, **options)
    names = {"decoder": decoder, decoder.__name__: decoder, "dd": dd}
    with pytest.raises(AssertionError, match=re.escape(str(failure.value)[:60])):
        exec(str(failure.value).split("# To reproduce:")[1], names)


def test_the_most_likely_set_by_another_solver_passes():
    testing.check_decoder(
        lambda case: sgt.solve(case, "most_likely", backend="ilp"), ["most_likely"], examples=60
    )
