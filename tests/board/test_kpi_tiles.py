"""What a tile's change is measured from."""

import pytest

from services.contract.health import Sample
from tests.support.helpers import minute
from ui.pages.kpi_tiles import compared_sample


@pytest.mark.parametrize(
    ("minutes", "compared"), [([0], None), ([0, 0.5], None), ([0, 15, 20], 0), ([0, 15, 30, 80], 15)]
)
def test_a_tile_compares_with_an_hour_ago_and_never_with_this_very_minute(minutes, compared):
    found = compared_sample([Sample.model_construct(time=minute(at)) for at in minutes])
    assert (found and found.time) == (None if compared is None else minute(compared))
