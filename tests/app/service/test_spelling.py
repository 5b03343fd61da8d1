import pytest

from tests.support.api import problem


@pytest.mark.parametrize(
    ("fields", "shown"),
    [
        ({"tail_modle": "gpd"}, "Did you mean `tail_model`?"),
        ({"payout": {"limit": 1}}, "The fields there are `kind`, `intercept`, `cap`."),
        ({"trend": 0.03}, "`trend` must be a JSON object. The fields there are `date`"),
        ({"theta": 1.5}, "`theta` must be a list"),
        ({"index": [3]}, "`index.0`"),
    ],
)
def test_a_refusal_shows_the_right_spelling(api, fields, shown):
    spec = {"loss": "loss", "index": ["wind"]} | fields
    refusal = problem(api.submit("calibrations", "hybrid", "ds_0", **spec), 422)
    assert shown in refusal["detail"]
    assert len(refusal["errors"]) == 1
