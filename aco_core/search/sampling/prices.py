"""What a plan costs in a sampled future. No orders come there, so prices stand for them."""

import numpy as np

from aco_core.kernels import terms as t
from aco_core.kernels.sampling.tables import Prices
from aco_core.kernels.tables import ProblemData, Table
from aco_core.search.plans.objective import typical_work

DOUBT = 0.4  # see `Prices`
FLOW_SHARE = 0.5  # of the colony's price on flow time
SETUP_SHARE, LONGEST_QUEUE = 0.45, 6  # of its price on setups, for each operation that a machine has before it
SETUP_REACH = 1.6  # typical operations


def prices_for(data: ProblemData, shop_weights: Table, colony_weights: Table) -> Prices:
    """The shop's weights alone, unless the colony's add prices for orders to come.

    A setup delays more of those where queues are long. One that is far ahead will most likely not take place, since
    new orders will offer shorter ones.
    """
    extra, weights = colony_weights - shop_weights, shop_weights.copy()
    if not extra[t.SETUP_TIME] > 0:
        return Prices(weights)
    weights[t.FLOW_TIME] += FLOW_SHARE * extra[t.FLOW_TIME]
    busy = np.count_nonzero(data.machines["free"])
    queue = min(LONGEST_QUEUE, (len(data.ops) + busy / 2) / len(data.machines))
    return Prices(weights, DOUBT, float(SETUP_SHARE * queue * extra[t.SETUP_TIME]), SETUP_REACH * typical_work(data))
