"""The part of a layer past the end of a fitted tail is priced at zero, so no broker may buy it."""

import numpy as np
import pytest
from scipy import stats

from tests.support.api import problem

# Evenly spread quantiles of a law that ends at 100. The largest is 91.
LOSSES = stats.genpareto.ppf((np.arange(500) + 0.5) / 500, -0.35, scale=35)


@pytest.fixture(scope="module")
def bounded(api):
    dataset = api.upload({"loss": LOSSES})
    spec = {"loss": "loss", "years": 50, "tail_model": "gpd", "tail_count": 200}
    contract_id = api.calibrate("excess_layer", dataset, **spec)["contract_id"]
    # Any caution refers unless it is accepted, and this one must refer even then.
    api.publish(contract_id, accepted_warnings=["bounded_tail", "model_dependent"])
    return contract_id


@pytest.mark.parametrize("route", ["/v1/quotes", "/v1/quotes/preview"])
@pytest.mark.parametrize("limit", [70, 1000], ids=["a little", "nearly all"])
def test_a_layer_that_runs_past_the_end_is_referred(api, bounded, route, limit):
    layer = {"attachment": 40, "limit": limit}
    own = api.quote(bounded, **layer)
    assert own["premium"] > 0
    assert "bounded_tail" in [notice["code"] for notice in own["warnings"]]
    answer = api.with_role("broker").post(route, json={"contract_id": bounded, **layer})
    problem(answer, 422, "refer_to_underwriter")


def test_a_layer_well_below_the_end_is_quoted(api, bounded):
    layer = {"attachment": 40, "limit": 20}
    own = api.quote(bounded, **layer)
    assert api.with_role("broker").quote(bounded, **layer)["premium"] == own["premium"]
