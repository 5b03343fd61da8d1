import numpy as np
import pytest
from pydantic import ValidationError
from sklearn.isotonic import IsotonicRegression

from tailquote import InputError
from tailquote.numerics.resampling import splits
from tests.support.ruin import FLORIDA, calibrate, codes, designer, noisy, rate, spec
from tests.support.shared import table


def test_florida_flatters_the_index_and_cannot_tell():
    found = calibrate(table("florida_storms.csv"), **FLORIDA)
    index, why = found.result.covers["index"], found.result.recommendation
    assert index.cross_validated_rate < 0.5 * index.decay_rate
    assert why.index_advantage_interval.lower < 0 < why.index_advantage_interval.upper
    assert not why.conclusive
    assert {"data_cannot_tell", "in_sample_flatters", "infinite_variance"} <= codes(found)


@pytest.mark.parametrize(
    ("noise", "index_loading", "best"), [(0.2, 0.2, "index"), (0.5, 0.45, "indemnity")]
)
def test_a_clear_case_is_conclusive(noise, index_loading, best):
    found = calibrate(noisy(8000, noise=noise), index_loading=index_loading)
    assert (found.result.recommended, found.result.recommendation.conclusive) == (best, True)
    assert not codes(found) & {"data_cannot_tell", "infinite_variance"}


@pytest.mark.parametrize("seed", range(4))
def test_noise_is_not_recommended(seed):
    rng = np.random.default_rng(seed)
    found = calibrate({"loss": rng.lognormal(0, 1, 3000), "index": rng.random(3000)})
    assert found.result.recommended == "indemnity"
    assert found.result.break_even_index_loading is None
    assert "no_break_even" in codes(found)


def test_the_cross_validated_rate_and_scorecard_come_from_real_refits():
    data = noisy()
    order = np.argsort(data["index"])
    index, loss, paid = data["index"][order], data["loss"][order], np.empty(len(order))
    for train, test in splits(np.arange(len(loss)), np.random.default_rng(0)):
        mean = IsotonicRegression(out_of_bounds="clip").fit(index[train], loss[train])
        part = designer({"index": index[train], "loss": loss[train]}).covers["index"]
        paid[test] = np.maximum(mean.predict(index[test]) - 0.2 / part.rate, 0)
    result = calibrate(data).result
    expected = rate("diffusion", loss, paid, 1.2 * paid.mean())
    assert result.covers["index"].cross_validated_rate == pytest.approx(expected)
    shortfall = np.maximum(loss - paid, 0).mean()
    assert result.scorecard.cross_validated.mean_shortfall == pytest.approx(shortfall)


def test_the_bootstrap_interval_matches_the_delta_method():
    loss = np.random.default_rng(0).exponential(1, 4000)
    none = calibrate({"loss": loss, "index": loss}, resamples=1000).result.covers["none"]
    error = none.decay_rate * np.std(loss / loss.mean() - loss**2 / np.mean(loss**2)) / 4000**0.5
    interval = none.cross_validated_rate_interval
    assert interval.upper - interval.lower == pytest.approx(2 * 1.645 * error, rel=0.1)


def test_a_single_loss_gives_no_recommendation():
    found = calibrate({"loss": [0] * 19 + [5], "index": list(range(20))})
    assert found.result.recommended is None
    assert found.result.scorecard.cross_validated is None
    assert {"not_cross_validated", "few_losses"} <= codes(found)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"index_loading": 0.15}, "`index_loading` .* above `own_loading`"),
        ({"indemnity_loading": 0.1}, "`indemnity_loading` .* sure profit"),
        ({"own_loading": 0}, "certain to be ruined"),
        ({"index": ["a", "b"]}, "takes one `index`"),
        ({"index": ["a", "A"], "conditional_mean": "linear"}, "twice"),
    ],
)
def test_a_contradictory_spec_names_its_cause(fields, cause):
    with pytest.raises(ValidationError, match=cause):
        spec(**fields)


@pytest.mark.parametrize(
    ("loss", "index", "fields", "code"),
    [
        ([0] * 12, range(12), {}, "no_losses"),
        (range(12), [7] * 12, {}, "constant_index"),
        (range(5), range(5), {}, "too_few_rows"),
        (range(-1, 11), range(12), {}, "negative_loss"),
        (range(12), [1, 2] * 6, {"conditional_mean": "copula"}, "too_few_values"),
    ],
)
def test_unusable_data_name_their_cause(loss, index, fields, code):
    with pytest.raises(InputError) as refusal:
        calibrate({"loss": list(loss), "index": list(index)}, **fields)
    assert refusal.value.code == code
