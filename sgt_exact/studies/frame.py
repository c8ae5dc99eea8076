"""A study as a pandas DataFrame."""

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, TypeAlias, cast

from sgt_exact.formats.files import PathLike
from sgt_exact.runtime.arguments import shown
from sgt_exact.runtime.errors import InvalidValueError
from sgt_exact.studies.columns import COLUMNS, PARAMETERS
from sgt_exact.studies.exhaustive import ExactRate, ExactRates
from sgt_exact.studies.results_file import load_study
from sgt_exact.studies.tally import Tally

if TYPE_CHECKING:
    import pandas as pd

_Result: TypeAlias = Tally | Mapping[str, ExactRate]
Results: TypeAlias = Iterable[_Result] | _Result | PathLike


def study_frame(results: Results) -> "pd.DataFrame":
    """Return a flat table of a study, with a row for each point and decoder.

    `groupby` drops a row whose key is missing, so no parameter ever is. One that does not apply
    is -1, or "none" for `design`. The seed of trials pooled from several seeds is -1 too.

    The columns are the attributes of `Point` and most of those of `Tally`. `low` and `high` are the
    ends of the rate's 95% interval, and both equal the rate in an `exact` row. A figure that is not
    known is NaN.

    Parameters
    ----------
    results
        Tallies, the name of a results file, or one or more results of `exhaustive_study`.

    Examples
    --------
    >>> import sgt_exact as sgt
    >>> frame = study_frame(sgt.study(n=50, d=2, gamma=3, tests=[20, 40], trials=10))
    >>> frame.groupby("budget").trials.sum().to_dict()
    {-1.0: 40, 10.0: 20}
    """
    import pandas as pd

    tallies, columns = as_tallies(results), {}
    for name, column in COLUMNS.items():
        values, kind = [column.of(tally) for tally in tallies], column.kind
        if name in PARAMETERS:
            absent = "none" if kind is str else -1
            values = [absent if value is None else value for value in values]
        columns[name] = pd.Series(values, dtype=float if None in values else kind)
    return pd.DataFrame(columns)


def as_tallies(results: Results) -> list[Tally]:
    """Return the tallies that a user gave, or those of the file that they named."""
    if isinstance(results, str | os.PathLike):
        return load_study(results)
    is_several = isinstance(results, Iterable) and not isinstance(results, ExactRates)
    tallies = []
    for result in cast(Iterable[object], results if is_several else [results]):
        if isinstance(result, ExactRates):
            tallies += [tally for tally in result.tallies if tally.decoder in result]
        elif isinstance(result, Tally):
            tallies.append(result)
        else:
            raise InvalidValueError(
                f"{shown(result)} is not a tally; give what `study` or `exhaustive_study` returns, "
                "or a results file"
            )
    return tallies
