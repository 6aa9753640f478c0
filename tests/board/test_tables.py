"""Tables on a phone, and the bottleneck that the pages name."""

import pandas as pd
import pytest

from services.planning.policy import Policy
from tests.support.helpers import Story
from ui.charts.tables import as_list
from ui.data.bottleneck import bottleneck
from ui.data.view import ShopView


def test_a_list_keeps_names_as_text_and_leaves_out_empty_cells():
    table = pd.DataFrame({"Machine": ["<i>oven", "saw"], "<Fill>": [60, None]})
    assert as_list(table, {"<Fill>": "share"}) == (
        "<p><b>&lt;i&gt;oven</b><span><small>&lt;Fill&gt;</small> 60%</span></p><p><b>saw</b></p>"
    )


@pytest.mark.parametrize(("minutes", "named"), [(75, ""), (600, "booth")])
def test_a_machine_with_an_almost_empty_day_is_no_bottleneck(minutes, named):
    story = Story(policy=Policy(method="atcs")).tell(0, "order.arrived", order="A", product="red", quantity=minutes)
    plan = story.plan().model_copy(update={"bottleneck": "booth"})
    assert bottleneck(ShopView(story.state.shop, plan)) == named
