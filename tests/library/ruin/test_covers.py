import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize

from tailquote.ruin.spec import COVERS
from tests.support.ruin import FLORIDA, calibrate, codes, designer, noisy, rate
from tests.support.shared import reference, table

both_criteria = pytest.mark.parametrize("criterion", ["diffusion", "lundberg"])
every_estimate = pytest.mark.parametrize("estimate", ["isotonic", "linear", "copula"])


def known_law():
    """A whole joint law as rows: eight index values, each with forty equally likely losses."""
    levels = np.repeat(np.arange(8.0), 40)
    quantiles = np.tile(stats.gamma.ppf((np.arange(40) + 0.5) / 40, 6, scale=1 / 6), 8)
    return {"index": levels, "loss": 2**levels * quantiles}


def test_florida_meets_the_reference():
    expected = reference("ruin_reinsurance")
    covers = calibrate(table(expected["data"]), **FLORIDA).result.covers
    for cover, figures in expected["covers"].items():
        for name, value in figures.items():
            assert getattr(covers[cover], name) == pytest.approx(value, rel=expected["tolerance"])


@both_criteria
@pytest.mark.parametrize("estimate", ["isotonic", "linear"])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_perfect_index_at_the_indemnity_loading_is_indemnity(criterion, estimate, sign):
    # The largest loss is thousands of retentions, so exp(R × loss) overflows.
    loss = np.append(np.random.default_rng(0).lognormal(0, 1, 2600), [3e3, 1e4])
    result = calibrate(
        {"loss": loss, "index": 5 + sign * 3 * loss},
        indemnity_loading=0.16,
        index_loading=0.16,
        criterion=criterion,
        conditional_mean=estimate,
    ).result
    index, indemnity = result.covers["index"], result.covers["indemnity"]
    assert indemnity.lundberg_rate * loss.max() > 1000
    for name in ("decay_rate", "lundberg_rate", "retention", "premium_per_event"):
        assert getattr(index, name) == pytest.approx(getattr(indemnity, name), rel=1e-6)
    assert result.break_even_index_loading == pytest.approx(0.16, rel=1e-6)
    assert result.direction == ("above" if sign > 0 else "below")


@both_criteria
@every_estimate
@pytest.mark.parametrize("shape", [1, 0.4])
def test_a_useless_index_buys_no_protection(criterion, estimate, shape):
    claims = stats.gamma.ppf((np.arange(300) + 0.5) / 300, shape)
    data = {"loss": np.tile(claims, 6), "index": np.repeat(np.arange(1.0, 7), 300)}
    found = designer(data, criterion=criterion, conditional_mean=estimate, index_loading=0.16)
    assert not found.covers["index"].rule.parts(found.events).total.any()
    assert found.covers["index"].rate == pytest.approx(found.covers["none"].rate, rel=1e-9)


@both_criteria
@pytest.mark.parametrize("cover", ["indemnity", "index", "derivative"])
def test_no_perturbed_payout_beats_the_optimum(criterion, cover):
    found = designer(known_law(), criterion=criterion)
    loss, best = found.events.loss, found.covers[cover]
    payout = best.rule.parts(found.events).total
    price = 1.4 if cover == "indemnity" else 1.2
    assert rate(criterion, loss, payout, price * payout.mean()) == pytest.approx(best.rate)
    assert best.rate > 1.05 * found.covers["none"].rate

    rng = np.random.default_rng(1)
    for size in np.geomspace(1e-3, 5, 150):
        if cover == "indemnity":
            change = rng.normal(0, size, len(loss))
        else:
            change = rng.normal(0, size, 8)[found.events.index[:, 0].astype(int)]
        other = payout + change if cover == "derivative" else np.maximum(payout + change, 0)
        assert rate(criterion, loss, other, price * other.mean()) <= best.rate * (1 + 1e-12)


@both_criteria
def test_a_general_optimiser_finds_the_same_index_cover(criterion):
    data = known_law()
    found = designer(data, criterion=criterion)

    def loss_of_rate(amounts):
        payout = np.repeat(amounts, 40)
        return -1e4 * rate(criterion, data["loss"], payout, 1.2 * payout.mean())

    free = minimize(loss_of_rate, np.zeros(8), bounds=[(0, None)] * 8, jac="3-point", tol=1e-15)
    paid = found.covers["index"].rule.parts(found.events).total[::40]
    assert found.covers["index"].rate == pytest.approx(-free.fun / 1e4, rel=1e-7)
    assert paid == pytest.approx(free.x, abs=0.02)


def test_the_derivative_is_proposition_3_and_falls_with_the_residual_variance():
    rates = []
    for noise in (0.1, 0.3, 0.6):
        data = noisy(noise=noise)
        data["loss"] /= data["loss"].mean()
        residual = data["loss"] - np.polyval(np.polyfit(*data.values(), 1), data["index"])
        variance = np.mean(residual**2)
        rates.append(designer(data, conditional_mean="linear").covers["derivative"].rate)
        assert rates[-1] == pytest.approx((np.sqrt(0.05**2 + 0.04 * variance) - 0.05) / variance)
    assert rates == sorted(rates, reverse=True)


@both_criteria
@every_estimate
@pytest.mark.parametrize("index_loading", [0.17, 0.3, 0.6])
def test_the_blend_is_never_worse_than_either_part(criterion, estimate, index_loading):
    found = designer(
        noisy(400, seed=3, noise=0.7),
        criterion=criterion,
        conditional_mean=estimate,
        index_loading=index_loading,
    )
    parts = found.covers["blended"].rule.parts(found.events)
    premium = (1 + index_loading) * parts.index.mean() + 1.4 * parts.indemnity.mean()
    blended = rate(criterion, found.events.loss, parts.total, premium)
    assert blended == pytest.approx(found.covers["blended"].rate)
    assert blended >= max(found.covers[c].rate for c in ("index", "indemnity")) * (1 - 1e-9)
    if index_loading == 0.17:
        assert blended > 1.01 * max(found.covers[c].rate for c in ("index", "indemnity"))


def test_no_pair_of_retentions_beats_the_blend():
    found = designer(noisy(400, seed=3, noise=0.7))
    loss, mean = found.events.loss, found.mean(found.events.index)

    def blend(first, second):
        on_index = np.maximum(mean - first, 0)
        rest = np.maximum(loss - on_index - second, 0)
        return rate("diffusion", loss, on_index + rest, 1.2 * on_index.mean() + 1.4 * rest.mean())

    grid = np.geomspace(0.3, 30, 60)
    best = max(blend(first, second) for first in grid for second in grid)
    assert best <= found.covers["blended"].rate <= 1.002 * best


@every_estimate
def test_each_criterion_wins_on_its_own_rate(estimate):
    def rates(criterion, cover):
        found = designs[criterion]
        loss, paid = found.events.loss, found.covers[cover].rule.parts(found.events).total
        premium = (1.4 if cover == "indemnity" else 1.2) * paid.mean()
        return {name: rate(name, loss, paid, premium) for name in designs}

    designs = {
        criterion: designer(noisy(), criterion=criterion, conditional_mean=estimate)
        for criterion in ("diffusion", "lundberg")
    }
    for cover in ("indemnity", "index", "derivative"):
        plain, safe = rates("diffusion", cover), rates("lundberg", cover)
        assert safe["lundberg"] >= plain["lundberg"] * (1 - 1e-9)
        if estimate == "isotonic":
            assert plain["diffusion"] > safe["diffusion"]
    indemnity = designs["lundberg"].covers["indemnity"]
    assert indemnity.rule.indemnity_retention == pytest.approx(np.log(1.4) / indemnity.rate)


def test_the_claim_frequency_does_not_matter():
    first, *others = (
        calibrate(noisy(), **frequency)
        for frequency in (
            {},
            {"years": 3},
            {"events_per_year": 0.01},
            {"years": 3, "dispersion": 2},
        )
    )
    assert all(other.result == first.result for other in others)
    assert "poisson_assumed" in codes(others[-1]) - codes(first)


@pytest.mark.parametrize(
    ("criterion", "estimate"),
    [("diffusion", "copula"), ("lundberg", "isotonic"), ("lundberg", "linear")],
)
def test_the_unit_of_money_and_the_order_of_rows_do_not_matter(criterion, estimate):
    data = noisy(seed=4)
    fields = {"criterion": criterion, "conditional_mean": estimate}
    base = calibrate(data, **fields).result
    order = np.random.default_rng(0).permutation(len(data["loss"]))
    for unit in (1e-6, 1e9):
        found = calibrate({name: unit * v[order] for name, v in data.items()}, **fields).result
        assert found.recommended == base.recommended
        assert found.break_even_index_loading == pytest.approx(base.break_even_index_loading)
        for cover in COVERS:
            one, other = found.covers[cover], base.covers[cover]
            assert one.ruin_probability == pytest.approx(other.ruin_probability, rel=1e-5)
            assert one.premium_per_event / unit == pytest.approx(other.premium_per_event, rel=1e-5)
            assert one.cross_validated_rate * unit == pytest.approx(
                other.cross_validated_rate, 1e-5
            )


@both_criteria
def test_index_and_indemnity_tie_at_the_break_even_loading(criterion):
    result = calibrate(noisy(), criterion=criterion).result
    index = result.covers["index"]
    assert index.decay_rate == getattr(index, f"{criterion}_rate")
    assert 0.2 < result.break_even_index_loading < 0.4
    tied = designer(noisy(), criterion=criterion, index_loading=result.break_even_index_loading)
    assert tied.covers["index"].rate == pytest.approx(tied.covers["indemnity"].rate, rel=1e-7)


def test_reserves_probabilities_and_curves_agree():
    result = calibrate(noisy(), reserve=30, target_ruin_probability=0.01).result
    by_loading, by_reserve = result.curves.ruin_against_loading, result.curves.ruin_against_reserve
    for cover, one in result.covers.items():
        assert one.ruin_probability == pytest.approx(np.exp(-30 * one.decay_rate))
        assert np.exp(-one.decay_rate * one.required_reserve) == pytest.approx(0.01)
        assert np.exp(-one.lundberg_rate * one.lundberg_required_reserve) == pytest.approx(0.01)
        logs = np.log(by_reserve.ruin_probabilities[cover])
        assert np.interp(30, by_reserve.reserves, logs) == pytest.approx(-30 * one.decay_rate)
    for cover, loading in [("index", 0.2), ("indemnity", 0.4)]:
        curve = by_loading.ruin_probabilities[cover]
        assert list(curve) == sorted(curve)
        at = by_loading.loadings.index(loading)
        assert curve[at] == pytest.approx(result.covers[cover].ruin_probability)
