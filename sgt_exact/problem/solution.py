"""What a decoder or a model returns."""

from dataclasses import dataclass, field
from fractions import Fraction

from sgt_exact.problem.html_tables import ShownAsTable
from sgt_exact.problem.labels import brief, repr_with_counts
from sgt_exact.problem.status import Status


@dataclass(frozen=True, kw_only=True)
class Answer(ShownAsTable):
    """A set of items, and how far it can be trusted. The subclasses describe the fields."""

    status: Status
    defectives: tuple[int, ...] = ()
    wrong_tests: tuple[int, ...] = ()
    unexplained_tests: tuple[int, ...] = ()
    gap: float | None = None
    runner_up: tuple[int, ...] | None = None
    odds: float | None = None
    seconds: float = field(default=0.0, compare=False)


@dataclass(frozen=True, kw_only=True)
class Solution(Answer):
    """A decoder's answer, and how far it can be trusted.

    Attributes
    ----------
    decoder
        The name of the decoder.
    status
        Whether the answer is proved.
    defectives
        The items, sorted. Empty when the status is inconsistent.
    satisfying
        Whether `defectives` explains every outcome. DD's answer often does not. Neither does
        the empty answer of a model that timed out before it found any set.
    lower_bound
        No satisfying set has fewer items than this. In tolerant decoding, the bound is for the
        sets that have as few wrong tests as the answer.
    unique
        Whether no other set is as good. None if that was not asked, or time ran out.
    alternative
        A second set that is as good, when `unique` is False.
    unexplained_tests
        The positive tests whose items are all in negative tests.
    wrong_tests
        For a decoder that allows for wrong tests, those that `defectives` contradicts.
    gap
        For the most likely set: no set is likelier by a factor of more than e to this power. It
        is 0 if the set is proved, and None for other decoders.
    runner_up, odds
        As in `MostLikely`, if the decoder is that and `unique` was asked for. Otherwise None.
    success_probability
        For the optimal decoder, the chance that its draw is the truth. That is 1 over the number
        of satisfying sets of size d.
    objective
        The value of the objective that a user gave a model in place of its own. The status is
        then about that objective, and not about the number of items. Otherwise None.
    objective_bound
        No set has a better `objective` than this.
    seconds
        The time taken, without compiling.
    """

    decoder: str
    satisfying: bool = False
    lower_bound: int = 0
    unique: bool | None = None
    alternative: tuple[int, ...] | None = None
    success_probability: Fraction | None = None
    objective: float | None = None
    objective_bound: float | None = None

    __repr__ = repr_with_counts

    def __str__(self) -> str:
        head = f"{self.decoder}: {self.status}"
        if self.status is Status.INCONSISTENT:
            tests = self.unexplained_tests
            return f"{head}, unexplained tests {brief(tests)}" if tests else head
        if self.objective is not None:
            head += f" for the model's own objective, value {self.objective}"
        parts = [head, f"defectives {{{brief(self.defectives) if self.defectives else ''}}}"]
        if self.wrong_tests:
            parts.append(f"wrong tests {{{brief(self.wrong_tests)}}}")
        if self.status is Status.TIME_LIMIT:
            parts.append(
                f"lower bound {self.lower_bound}" if self.gap is None else f"gap {self.gap:.3g}"
            )
        if self.unique is not None:
            parts.append("unique" if self.unique else "not unique")
        return ", ".join(parts)
