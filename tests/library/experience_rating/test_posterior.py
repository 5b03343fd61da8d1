"""The averaged tail and the level, each against a slower and plainer computation."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats
from scipy.special import logsumexp, softmax

from tailquote.experience_rating.level import DRIFT_SCALE, NOISE_SCALE, fit_level
from tailquote.laws.piecewise import ParetoTable, PiecewiseParetoLaw
from tailquote.tails.averaged import FAMILIES, Claims, average_tail

HAZARDS = {
    "pareto": lambda z, c: z + 0 * c,
    "gpd": lambda z, c: np.log(1 + c * (np.exp(z) - 1)) / c,
    "lognormal": lambda z, c: z + c * z**2 / 2,
    "weibull": lambda z, c: (np.exp(c * z) - 1) / c,
}


def test_weights_and_survival_match_sampling_from_the_priors():
    rng = np.random.default_rng(0)
    floors = rng.choice([0.0, 1.2], 200)
    losses = rng.lognormal(0, 1, 200)
    floors, losses = floors[losses > floors][:60], losses[losses > floors][:60]
    censored = rng.random(60) < 0.1
    claims = Claims.of(losses, floors, censored)
    posterior = average_tail(claims)
    draws = posterior.draws
    low, high = draws.knots[draws.first_threshold :]

    def log_likelihood(hazard, start, end):
        """Of what each loss shows between two amounts, with a numerical derivative."""
        entry, leave = (np.log(x.clip(start, end) / start)[:, None] for x in (floors, losses))
        seen = leave[(losses > start) & (losses < end) & ~censored]
        slopes = (hazard(seen + 1e-6) - hazard(seen)) / 1e-6
        return np.log(slopes).sum(axis=0) - (hazard(leave) - hazard(entry)).sum(axis=0)

    size, logs, far = 40_000, [], []
    slope = rng.exponential(2, size)
    piece = log_likelihood(lambda z: slope * z, low, high)
    through = np.exp(-slope * np.log(high / low)) @ softmax(piece)
    for name, g in HAZARDS.items():
        c = rng.lognormal(-0.2, 1, size) if name == "gpd" else rng.exponential(0.4, size)
        for start, before, reach in [(low, 0, 1), (high, logsumexp(piece) - np.log(size), through)]:
            each = log_likelihood(lambda z, g=g, c=c: slope * g(z, c), start, np.inf)
            logs.append(before + logsumexp(each))
            far.append(reach * np.exp(-slope * g(np.log(20 / start), c)) @ softmax(each))

    weights = softmax(posterior.log_weights)
    models = 2 * draws.families + draws.thresholds - draws.first_threshold
    assert list(FAMILIES) == list(HAZARDS)
    assert np.bincount(models, weights) == approx(softmax(logs), abs=0.006)
    at_low, at_far = draws.hazards(np.array([low, 20.0]))
    assert np.exp(at_low - at_far) @ weights == approx(softmax(logs) @ far, rel=0.04)


@pytest.mark.parametrize("counts", [[1, 0, 3, 2, 0, 4], [12, 9, 15, 22, 18, 31]])
def test_next_years_level_matches_sampling_from_the_priors(counts):
    rng, size, counts = np.random.default_rng(0), 300_000, np.array(counts, dtype=float)
    volumes = np.array([1, 1, 1.2, 1.3, 1.1, 0.8])
    drift, noise = np.abs(rng.normal(0, [[DRIFT_SCALE], [NOISE_SCALE]], (2, size)))
    levels = (drift * rng.normal(size=(7, size))).cumsum(axis=0)
    means = volumes[:, None] * np.exp(
        levels[:6] + noise * rng.normal(size=(6, size)) - noise**2 / 2
    )
    # Under a flat prior on its logarithm, the first level has a Gamma posterior.
    weights = softmax(counts @ np.log(means) - counts.sum() * np.log(means.sum(axis=0)))
    ahead = rng.gamma(counts.sum(), size=size) / means.sum(axis=0) * np.exp(levels[6])

    fit = fit_level(counts, volumes)
    mean, deviation = (figures[-1] for figures in fit.by_year())
    assert np.exp(mean + deviation**2 / 2) == approx(weights @ ahead, rel=0.015)
    assert deviation == approx(np.sqrt(np.cov(np.log(ahead), aweights=weights)), rel=0.04)
    assert [fit.weights @ fit.drifts, fit.weights @ fit.noises] == approx(
        [weights @ drift, weights @ noise], rel=0.03
    )


@pytest.mark.parametrize(
    ("lower", "upper"),
    [(0, 0.5), (0, 1), (0.5, 3), (2, 5), (2.5, 2.6), (1.5, 30), (6, np.inf), (40, 50), (45, 50)],
)
def test_pareto_pieces_match_quadrature(lower, upper):
    knots = np.array([1.0, 2, 5, 9, 40])
    hazards = np.array([[0, np.log(2), 2, 2, 9], [0, 1, 4, 30, 60]]).T
    for number, mean in enumerate(ParetoTable(knots, hazards).layer_means(lower, upper)):
        law = PiecewiseParetoLaw(knots=knots, hazards=hazards[:, number])
        top = max(min(upper, 40), lower)
        right = integrate.quad(law.survival, lower, top, points=knots, epsabs=0)[0]
        assert [mean, law.layer_mean(lower, upper)] == approx([right, right], rel=1e-9, abs=0)
        assert law.survival(law.exceeded(np.array([0.7, 0.01]))) == approx([0.7, 0.01])


def test_the_thresholds_halve_the_tail_down_to_about_fifteen():
    losses = stats.pareto(2).rvs(1000, random_state=0)
    knots, first = Claims.of(losses, np.zeros(1000), np.zeros(1000, dtype=bool)).knots(0)
    assert [(losses > knot).sum() for knot in knots[first:]] == [500, 250, 125, 62, 31, 16]
