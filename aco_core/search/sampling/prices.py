"""What a plan costs in a sampled future. No orders come there, so prices stand for them."""

import numpy as np

from aco_core.kernels import terms as t
from aco_core.kernels.sampling.tables import Prices
from aco_core.kernels.tables import ProblemData, Table
from aco_core.search.plans.objective import typical_work
from aco_core.search.sampling.futures import Uncertainty

DOUBT = 0.4  # see `Prices`
FLOW_SHARE = 0.5  # of the colony's price on flow time
SETUP_SHARE, LONGEST_QUEUE = 0.45, 6  # of its price on setups, for each operation that a machine has before it
SETUP_REACH = 1.6  # typical operations
BULK_GAP = 60  # seconds; orders that follow each other sooner came together
FEW_ARRIVALS, MANY_ARRIVALS = 1, 5  # before the known work ends: for no prices, and for the full ones


def price_share(uncertainty: Uncertainty, seconds: float) -> float:
    """From 0 to 1, by how often new orders will come in so many seconds. Where they come in rare bulks, a plan is
    carried out much as it stands, and prices would only blur which work is truly short of time."""
    times = [arrival.at for arrival in uncertainty.arrivals]
    occasions = np.count_nonzero(np.diff(times, prepend=-np.inf) > BULK_GAP)
    expected = occasions * seconds / max(1, uncertainty.period)
    return float(np.clip((expected - FEW_ARRIVALS) / (MANY_ARRIVALS - FEW_ARRIVALS), 0, 1))


def prices_for(data: ProblemData, shop_weights: Table, colony_weights: Table, share: float) -> Prices:
    """The shop's weights alone, unless the colony's add prices for orders to come.

    A setup delays more of those where queues are long. One that is far ahead will most likely not take place, since
    new orders will offer shorter ones.
    """
    extra, weights = share * (colony_weights - shop_weights), shop_weights.copy()
    if not extra[t.SETUP_TIME] > 0:
        return Prices(weights)
    weights[t.FLOW_TIME] += FLOW_SHARE * extra[t.FLOW_TIME]
    busy = np.count_nonzero(data.machines["free"])
    queue = min(LONGEST_QUEUE, (len(data.ops) + busy / 2) / len(data.machines))
    setup = float(SETUP_SHARE * queue * extra[t.SETUP_TIME])
    return Prices(weights, share * DOUBT, setup, SETUP_REACH * typical_work(data))
