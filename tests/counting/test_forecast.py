import tracemalloc

import pytest

import sgt_exact as sgt
from sgt_exact.counting import diagram
from sgt_exact.counting.budget import Budget
from sgt_exact.runtime.deadline import Deadline
from sgt_exact.runtime.errors import MemoryLimitError
from sgt_exact.search import covers
from tests.support import all_positive


@pytest.mark.parametrize("prior", [{"prevalence": 0.02}, {"d": 8}])
def test_a_hopeless_count_is_refused_long_before_the_memory_is_full(prior):
    plate = sgt.simulate(sgt.constant_design(n=96, tests=32, gamma=6, seed=0), d=2, seed=0)
    sgt.posterior(all_positive(40, 30, 3, 0), prevalence=0.1)  # Loads the kernels.
    tracemalloc.start()
    with pytest.raises(MemoryLimitError, match="700 MB"):
        sgt.posterior(plate, sensitivity=0.95, specificity=0.99, **prior)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100e6


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("most", "miss_cost"), [(None, None), (11, None), (None, 1.0), (4, 1.0)])
def test_a_forecast_is_below_the_true_size_and_not_far(most, miss_cost, seed, monkeypatch):
    cover, forecasts = covers.cover_of(all_positive(45, 24, 3, seed)), []
    forecast = diagram.states_to_come
    monkeypatch.setattr(diagram, "_STATES_WORTH_A_FORECAST", 1)
    monkeypatch.setattr(
        diagram, "states_to_come", lambda *own: forecasts.extend(forecast(*own)) or ()
    )
    costs = miss_cost and cover.tests * 0 + miss_cost
    levels = diagram.build_diagram(cover, most, 0, Budget(Deadline(), 700), costs)
    states = sum(len(level.used) for level in levels)
    assert states / 10 < max(forecasts) <= states
