"""The prices that stand for new orders in a sampled future."""

import numpy as np
import pytest

from aco_core.kernels import terms as t
from aco_core.kernels.sampling.tables import Prices
from aco_core.search.sampling.futures import FutureSampler, PastArrival, Uncertainty
from aco_core.search.sampling.prices import price_share, prices_for
from aco_core.search.sampling.rollouts import Rollouts, list_of
from aco_core.search.tables.instance import build_instance
from tests.support.helpers import problem_of

HOUR = 3600
LINE = {
    "name": "line",
    "time_unit": "hour",
    "setups": {"wash": {"time": {"a": {"b": 1}, "b": {"a": 1}}}},
    "machines": {"line": {"setups": "wash", "initial_family": "a"}},
    "processes": {"fill": {"machines": {"line": {"duration": 10}}}},
    "products": {name: {"family": name, "processes": ["fill"]} for name in "ab"},
}
LATENESS = np.eye(t.TERM_COUNT)[t.TARDINESS] / HOUR


def instance_of(products, due=1000):
    orders = [{"order": f"o{number}", "product": name, "due": due} for number, name in enumerate(products)]
    return build_instance(problem_of(LINE, orders))


def cost_of(instance, prices):
    sampler = FutureSampler(instance, Uncertainty(), 0)
    return Rollouts(sampler, prices).outcome(list_of(np.arange(len(instance.keys))), sampler.expected()).costs[0]


@pytest.mark.parametrize("due", [4, 7, 10, 12, 15])
def test_doubt_gives_the_mean_lateness_of_ends_spread_evenly(due):
    lateness = np.maximum(0, np.linspace(6, 14, 10_001) - due).mean()
    assert cost_of(instance_of("a", due), Prices(LATENESS, doubt=0.4)) == pytest.approx(lateness, abs=1e-3)


@pytest.mark.parametrize(("products", "hours"), [("b", 1), ("ab", 0.5), ("aab", 0.2), ("aa", 0)])
def test_a_setup_costs_less_the_further_ahead_it_is(products, hours):
    prices = Prices(LATENESS, setup=1 / HOUR, setup_reach=10.0 * HOUR)
    assert cost_of(instance_of(products), prices) == pytest.approx(hours)


def test_setups_cost_more_in_a_longer_queue_and_nothing_where_no_orders_are_expected():
    expecting = LATENESS + np.eye(t.TERM_COUNT)[t.SETUP_TIME]
    short, long = (prices_for(instance_of(products).data, LATENESS, expecting, 1) for products in ("ab", "abab"))
    assert long.setup == pytest.approx(2 * short.setup) and short.doubt > 0
    alone = prices_for(instance_of("abab").data, LATENESS, LATENESS, 1)
    assert (alone.setup, alone.doubt) == (0, 0)


@pytest.mark.parametrize(("gap", "hours", "share"), [(HOUR, 10, 1), (HOUR, 3, 0.5), (HOUR, 1, 0), (1, 10, 0)])
def test_prices_count_by_how_often_orders_come_and_a_bulk_comes_once(gap, hours, share):
    job = instance_of("a").problem.jobs[0]
    arrivals = [PastArrival(job, number * gap, 0, None) for number in range(48)]
    assert price_share(Uncertainty(arrivals=arrivals, period=48 * HOUR), hours * HOUR) == share
