"""Whatever prices a line has, the bound that the checker works out from them holds for every schedule."""

import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st

from core.runtime.control import Control
from exact.orders.prices.prover import Prover
from tests.helpers import build, delay_measures, plants
from validation.line_bounds import proved_bound
from validation.windows import Shop


def forgeries(line, rng):
    """Yield a line with good prices, and then with each part changed in a way that might raise its bound."""
    yield line
    tables = line.machine_prices or (line.prices[None],)
    for _ in range(3):
        scaled = tuple(table * rng.uniform(0.5, 2, (len(table), 1)) for table in tables)
        yield line._replace(machine_prices=scaled)
    for late_row in range(len(tables[0])):
        lagging = tuple(table.copy() for table in tables)
        for table in lagging:
            table[late_row, :-1] = np.append(0, table[late_row, :-2])
        yield line._replace(machine_prices=lagging)
    yield line._replace(order_prices=line.order_prices + rng.uniform(0, 5))
    if line.latest_ends is not None:
        yield line._replace(latest_ends=rng.uniform(0, line.knots[-2], len(line.latest_ends)))


@given(plants(4), delay_measures, st.booleans(), st.integers(0, 99))
def test_no_prices_prove_more_than_the_truth(problem, measure, keep_order, seed):
    instance, twin = build(problem)
    true = np.array(twin.front(measure, keep_order))
    assume(len(true) and len(instance.open_jobs))
    prover, _ = Prover.start(instance, measure, keep_order, Control(workers=1)).covering(true, 1, 0.1)
    shop = Shop.of(instance, keep_order)
    rng = np.random.default_rng(seed)
    for line in prover.lines:
        least = (true[true[:, 1] <= line.cap] @ (line.cost_weight, line.disruption_weight)).min()
        for forged in forgeries(line, rng):
            assert proved_bound(shop, measure, forged) <= least + 1e-12 * abs(least)
