"""A study tunes how long ATCS waits to fill a batch, where there are batches."""

import pytest

from aco_core.model.errors import InputError
from aco_core.model.shop import Shop
from simulator.studies.policies import read_policy, tuning_grid
from tests.support.helpers import workshop


@pytest.mark.parametrize(("capacity", "fills"), [(1, {0}), (2, {0, 0.5, 0.9})])
def test_only_a_shop_with_batches_is_tuned_for_them(capacity, fills):
    data = workshop()
    data["machines"]["oven"]["capacity"] = capacity
    shop = Shop.model_validate(data)
    assert {option.policy.rule.fill for option in tuning_grid(shop, read_policy(shop, "atcs", 1))} == fills


def test_a_given_share_is_kept_and_checked():
    shop = Shop.model_validate(workshop())
    given = read_policy(shop, "atcs:fill=0.7", 1)
    assert (given.policy.rule.fill, given.tuned) == (0.7, False)
    with pytest.raises(InputError, match="fill"):
        read_policy(shop, "atcs:fill=2", 1)
