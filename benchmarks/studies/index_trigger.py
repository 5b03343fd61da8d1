"""On simulated data: how often a trigger's interval covers, and how noise is scored."""

import numpy as np
from scipy import stats

from benchmarks.studies.tables import header, row
from tailquote import Terms, quote
from tailquote.index_trigger import IndexTriggerSpec, calibrate_index_trigger

YEARS, EVENTS_PER_YEAR, REPEATS = 100, 2, 400
WAITS = (5, 50, 500)
LAWS = ("empirical", "fitted", "averaged")


def calibrate(data, **spec):
    return calibrate_index_trigger(data, IndexTriggerSpec(index=["index"], **spec))


def _steps(data, levels, **spec):
    """The price of a binary cover at each level, as the layers of one table."""
    payout = {"points": [[level, number] for number, level in enumerate(levels, 1)]}
    contract = calibrate(data, payout=payout, **spec).contract
    return [quote(contract, Terms(attachment=at, limit=1)) for at in range(len(levels))]


def _judged(prices, truths):
    """For each price: whether its interval covers, whether that has no upper end, price ÷ truth."""
    found = []
    for price, truth in zip(prices, truths, strict=True):
        lower, upper = price.interval.lower, price.interval.upper
        covers = lower <= truth <= (np.inf if upper is None else upper)
        found.append((covers, upper is None, price.premium / truth))
    return found


def coverage():
    header(
        *("True shape", "Step at", "Burn covers", "Burn is zero", "Fitted covers"),
        *("Averaged covers", "With no upper end", "Fitted ÷ truth", "Averaged ÷ truth"),
    )
    truths, scores = 1 / np.array(WAITS), []
    for shape in (-0.2, 0, 0.3):
        law, rng, found = stats.genpareto(shape, loc=60, scale=20), np.random.default_rng(5), []
        levels = law.isf(truths / EVENTS_PER_YEAR)
        for _ in range(REPEATS):
            data = {"index": law.rvs(rng.poisson(YEARS * EVENTS_PER_YEAR), random_state=rng)}
            found.append(
                [_judged(_steps(data, levels, years=YEARS, index_law=one), truths) for one in LAWS]
            )
        covers, open_ended, ratios = np.transpose(found, (3, 2, 1, 0))
        scores.append(ratios[:, 1:] - 1 - np.log(ratios[:, 1:]))
        for at, wait in enumerate(WAITS):
            burn, fitted, averaged = covers[at].mean(axis=1)
            shares = burn, np.mean(ratios[at, 0] == 0), fitted, averaged, open_ended[at, 2].mean()
            medians = (f"{ratio:.2f}" for ratio in np.median(ratios[at, 1:], axis=1))
            row(str(shape), f"1 in {wait} years", *(f"{share:.0%}" for share in shares), *medians)
        assert ratios[:, 1:].min() > 0, "a tail priced a step at zero"
    # The log score that future years would give a price, less that of the truth, for each payout.
    header("Law", "Mean of r − 1 − ln r, with r = price ÷ truth")
    for name, score in zip(LAWS[1:], np.mean(scores, axis=(0, 1, 3)), strict=True):
        row(name, f"{score:.2f}")


def detrended(seasons=40, slope=0.03, repeats=200):
    """One normal value a season, which drifts by `slope` standard deviations a year."""
    header("Law", "Covers, 1 in 3", "1 in 10", "With no `detrend`, 1 in 3", "1 in 10")
    truths, years = np.array([1 / 3, 1 / 10]), np.arange(2025 - seasons, 2025)
    for name in LAWS:
        rng, found = np.random.default_rng(0), []
        spec = {"date": "year", "one_per_period": True, "index_law": name}
        for _ in range(repeats):
            data = {"year": years, "index": slope * (years - 2025) + rng.normal(size=seasons)}
            found.append(
                [
                    _judged(_steps(data, stats.norm.isf(truths), detrend=detrend, **spec), truths)
                    for detrend in ({"to": 2025}, None)
                ]
            )
        row(name, *(f"{share:.0%}" for share in np.mean(found, axis=0)[..., 0].ravel()))


def noise_and_perfect(repeats=100, rows=500):
    header("Index", "Table", "In sample", "Cross-validated", "Warned")
    for index, kind in (("noise", "step"), ("noise", "linear"), ("perfect", "linear")):
        found = []
        for seed in range(repeats):
            rng = np.random.default_rng(seed)
            loss = rng.gamma(0.7, 10, rows)
            data = {"index": rng.normal(size=rows) if index == "noise" else loss, "loss": loss}
            calibration = calibrate(data, loss="loss", fit={"kind": kind, "limit": 30})
            card = calibration.result.scorecard
            shares = [s.variance.share_of_indemnity for s in (card.in_sample, card.cross_validated)]
            found.append([*shares, any("benefit" in note.code for note in calibration.warnings)])
        inside, outside, warned = np.mean(found, axis=0)
        row(index, kind, f"{inside:.1%}", f"{outside:.1%}", f"{warned:.0%}")


if __name__ == "__main__":
    coverage()
    detrended()
    noise_and_perfect()
