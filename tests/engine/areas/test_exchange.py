import numpy as np
import pytest
from scipy import stats

from engine.areas.exchange import Flows, draw_net, gross_flows
from engine.areas.inputs import Exchange
from engine.draws import Draws


def net_of_cells(people, leaving, arriving, cells=60_000):
    shape = (1, cells // 100, 1, 2, 50)
    after = np.full(shape, float(people))
    net = draw_net(after, Flows(np.full(shape, leaving), np.full(shape, arriving)), Draws("random", 3), 9, 2020)
    assert net.sum() == (after - people).sum()
    return (after - people).ravel()


@pytest.mark.parametrize(
    ("people", "leaving", "arriving"), [(0, 0.1, 0.7), (12, 0.2, 1.5), (3, 0.9, 0.0), (400, 0.004, 4)]
)
def test_few_movers_follow_poisson_less_binomial_exactly(people, leaving, arriving):
    values, counts = np.unique(net_of_cells(people, leaving, arriving), return_counts=True)
    gone = np.arange(people + 1)
    law = stats.poisson.pmf(values[:, None] + gone, arriving) @ stats.binom.pmf(gone, people, leaving)
    assert np.abs(counts / counts.sum() - law).max() < 0.006


@pytest.mark.parametrize(
    ("people", "leaving", "arriving"), [(60, 0.1, 3.0), (5_000, 0.3, 200.0), (40_000_000, 0.01, 0.0)]
)
def test_many_movers_keep_the_mean_and_the_variance(people, leaving, arriving):
    net, variance = net_of_cells(people, leaving, arriving), arriving + people * leaving * (1 - leaving)
    assert net.mean() == pytest.approx(arriving - people * leaving, abs=4 * np.sqrt(variance / net.size))
    assert net.var() == pytest.approx(variance, rel=0.04)
    assert (net == net.round()).all()


def test_a_net_rate_scales_arrivals_up_as_it_scales_departures_down():
    """100 leave and 100 come. A net 150 needs k = 2: 200 come and 50 leave."""
    people, cells = np.full((1, 1, 1, 2, 5), 100.0), np.ones((1, 1, 2, 5))
    pattern = Exchange(0.1 * cells, 0.01 * cells, cells[0, 0], 0 * cells[0, 0])
    flows = gross_flows(people, pattern, np.array([[0.15]]), np.zeros((1, 1)))
    assert (flows.arriving.sum(), (flows.leaving * people).sum()) == pytest.approx((200, 50))
