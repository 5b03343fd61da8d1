"""Each refusal names its cause, and awkward data give an answer or a refusal, never a crash."""

import numpy as np
import pytest
from pydantic import ValidationError

from tailquote import FitError, InputError, load_contract, quote
from tailquote.hybrid import HybridSpec
from tailquote.hybrid.calibration import check_hybrid
from tailquote.hybrid.examples import simulated_paper_losses
from tests.support.hybrid import PER_AREA, SIMULATED, calibrate, codes, setting
from tests.support.shared import table

DATA = simulated_paper_losses(200)
LOSS, INDEX = DATA["loss"], DATA["index"]


@pytest.mark.parametrize(
    ("columns", "fields", "code", "named"),
    [
        ({}, {"index": ["indx"]}, "unknown_column", "'indx'"),
        ({"loss": [*LOSS[:-1], "total"]}, {}, "not_a_number", "row 200"),
        ({}, {"threshold": {"quantile": 0.98}}, "too_few_exceedances", "4 of 200"),
        ({"loss": np.ones(200)}, {}, "too_few_exceedances", "0 of 200"),
        ({"index": np.full(200, 0.1)}, {}, "constant_index", "'index'"),
        ({"twin": 2 * INDEX + 1}, {"index": ["index", "twin"]}, "collinear_index", "'twin'"),
        ({"loss": LOSS * (np.arange(200) < 20)}, {}, "zero_threshold", "zero"),
        ({}, {"premium_budget": 1}, "budget_too_low", "per event"),
        ({}, {"premium_budget": 2, "years": 10}, "budget_too_low", "per year"),
        ({}, {"tail_model": "pareto", "minimum": 50}, "minimum_out_of_range", "`minimum`"),
        ({}, {"trigger": "index", "trigger_level": 1}, "trigger_level_below_threshold", "always"),
    ],
)
def test_what_needs_no_fit_is_refused_at_once(columns, fields, code, named):
    with pytest.raises(InputError, match=named) as refusal:
        check_hybrid(DATA | columns, HybridSpec(**SIMULATED | fields))
    assert refusal.value.code == code


def test_index_rows_need_the_two_step_estimator():
    with pytest.raises(InputError, match="two_step"):
        check_hybrid(DATA, HybridSpec(**SIMULATED), index_data={"index": INDEX})


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        ({"price_aversion": {}, "premium_budget": 3}, "`premium_budget`"),
        ({"utility": "identity", "payout": {"cap": "none"}, "price_aversion": {}}, "no maximum"),
        ({"threshold": {"quantile": 0.9, "amount": 3}}, "`quantile`"),
        ({"theta": [1]}, "the intercept, then"),
        ({"minimum": 1}, "`tail_model`"),
        ({"trigger_level": 3}, "`trigger`"),
        ({"payout": {"cap": "mode"}}, "conditional_median"),
    ],
)
def test_contradictory_fields(fields, named):
    with pytest.raises(ValidationError, match=named):
        HybridSpec(**SIMULATED | fields)


def test_defaults_and_spellings():
    assert HybridSpec(**SIMULATED).reward_overpayment is False
    assert HybridSpec(**SIMULATED, price_aversion={}).reward_overpayment is True
    nested = HybridSpec(**SIMULATED, tail_model={"kind": "pareto", "minimum": 1})
    assert nested == HybridSpec(**SIMULATED, tail_model="pareto", minimum=1)
    assert HybridSpec.model_validate_json(nested.model_dump_json()) == nested


def test_tornadoes_have_no_conditional_mean():
    with pytest.raises(FitError, match="conditional_median") as refusal:
        setting(table("tornadoes.csv"), PER_AREA, payout={"cap": "conditional_mean"})
    assert refusal.value.code == "no_conditional_mean"


def test_price_aversion_too_weak_for_no_cap():
    fit = setting(DATA, SIMULATED, payout={"cap": "none"}, price_aversion={"kappa": 0.01})
    with pytest.raises(FitError, match="too weak"):
        fit.best()


def test_a_tail_model_that_does_not_fit_is_flagged():
    data = {"loss": 1 + 100 * np.sqrt(LOSS - LOSS.min()), "index": INDEX}
    assert "poor_tail_fit" in codes(calibrate(data, SIMULATED, tail_model="pareto", theta=[5, 0]))


@pytest.mark.parametrize(
    ("columns", "fields"),
    [
        ({"index": LOSS}, {}),
        ({"index": 1.0 * (np.quantile(LOSS, 0.6) < LOSS)}, {}),
        ({"index": 1.0 * (np.quantile(LOSS, 0.6) < LOSS)}, {"estimator": "two_step"}),
        ({"index": np.append(INDEX[:-1], 1e12)}, {"payout": {"cap": "none"}}),
        ({"loss": np.minimum(LOSS, np.quantile(LOSS, 0.86))}, {}),
        ({"loss": 1 + INDEX[::-1]}, {"tail_model": "gpd", "estimator": "two_step"}),
        ({"loss": LOSS**15}, {"payout": "linear"}),
        ({}, {"threshold": {"amount": 0.5}}),
        ({}, {"theta": [1e30, -1e30], "payout": {"cap": "none"}}),
    ],
)
def test_awkward_data_give_a_sound_contract(columns, fields):
    data = DATA | columns
    fitted = calibrate(data, SIMULATED | fields, resamples=100)
    contract = load_contract(fitted.contract.model_dump_json())
    assert quote(contract).technical_premium == pytest.approx(
        1.1 * contract.pay(data).amounts.mean()
    )
    assert fitted.result.premium <= (fitted.result.premium_budget or np.inf)


def test_a_choice_may_be_written_as_an_object():
    nested = {"trigger": {"kind": "index", "level": 3}, "estimator": {"kind": "two_step"}}
    flat = {"trigger": "index", "trigger_level": 3, "estimator": "two_step"}
    assert HybridSpec(**SIMULATED | nested) == HybridSpec(**SIMULATED | flat)


@pytest.mark.parametrize(
    ("fields", "shown"),
    [
        ({"threshold": 0.85}, '"quantile": 0.85'),
        ({"trigger": {"kind": "index", "threshold": 3}}, "`trigger_level`"),
        ({"trigger": {"kind": "index", "level": 3}, "trigger_level": 4}, "`trigger_level` once"),
    ],
)
def test_a_wrong_spelling_is_shown_the_right_one(fields, shown):
    with pytest.raises(ValidationError, match=shown):
        HybridSpec(**SIMULATED | fields)
