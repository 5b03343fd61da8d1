"""The tables of docs/methods/experience-rating.md, on simulated and on public loss runs.

Run as `python -m benchmarks.studies.experience_rating`.
"""

from collections import Counter

import numpy as np
from scipy import integrate, optimize, stats

from benchmarks.harness import table
from benchmarks.studies.tables import header, row
from tailquote import Terms, quote
from tailquote.excess_layer import ExcessLayerSpec, calibrate_excess_layer
from tailquote.experience_rating import ExperienceRatingSpec, calibrate_experience_rating
from tailquote.layer import Layer

TRIALS = 100
DEPTHS = (10, 1, 0.1)
SPAN = {"loss": "loss", "date": "year", "first_year": 2015, "last_year": 2024}
YEARS = np.arange(2015, 2025)


class Mixture:
    """Nine losses in ten are lognormal, and the tenth has a heavy tail that they mostly hide."""

    light, heavy = stats.lognorm(0.8), stats.pareto(1.4, scale=2)

    def sf(self, x):
        return 0.9 * self.light.sf(x) + 0.1 * self.heavy.sf(x)

    def isf(self, chance):
        return optimize.brentq(lambda x: self.sf(x) - chance, 1e-3, 1e9)

    def rvs(self, size, random_state):
        light, heavy = (
            law.rvs(size, random_state=random_state) for law in (self.light, self.heavy)
        )
        return np.where(random_state.random(size) < 0.9, light, heavy)


LAWS = {
    "Pareto(1.5)": stats.pareto(1.5),
    "Burr(2, 1)": stats.burr12(2, 1),
    "Fréchet(2)": stats.invweibull(2),
    "GPD(0.3)": stats.genpareto(0.3),
    "Lognormal(0, 1)": stats.lognorm(1),
    "Weibull(0.5)": stats.weibull_min(0.5),
    "Mixture": Mixture(),
}


def rate(data, **fields):
    return calibrate_experience_rating(data, ExperienceRatingSpec(**(SPAN | fields))).contract


def steady_run(law, size, rng):
    years = np.repeat(YEARS, rng.poisson(size / len(YEARS), len(YEARS)))
    return {"year": years, "loss": law.rvs(len(years), random_state=rng)}


def layers_of(law, size):
    """Terms a xs a that each of `DEPTHS` of the losses reach, and their true yearly costs."""
    starts = [float(law.isf(depth / size)) for depth in DEPTHS]
    truths = [size / len(YEARS) * integrate.quad(law.sf, start, 2 * start)[0] for start in starts]
    return [Terms(attachment=start, limit=start) for start in starts], np.array(truths)


def _three(values, style):
    return " / ".join(format(value, style) for value in values)


def coverage(trials=TRIALS):
    header("Losses", "Count", "Coverage, %", "Error", "Usual price ÷ truth", "Far from median, %")
    covered, errors, alarms = [], [], Counter()
    for name, law in LAWS.items():
        for size in (100, 1000):
            rng, (layers, truths) = np.random.default_rng(size), layers_of(law, size)
            held, ratios, warned = (np.empty((trials, len(DEPTHS))) for _ in range(3))
            for trial in range(trials):
                contract = rate(steady_run(law, size, rng))
                alarms.update({notice.code for notice in contract.warnings})
                for at, (terms, truth) in enumerate(zip(layers, truths, strict=True)):
                    price = quote(contract, terms)
                    held[trial, at] = price.interval.lower <= truth <= price.interval.upper
                    ratios[trial, at] = price.expected_payout / truth
                    warned[trial, at] = any(
                        w.code == "mean_far_from_median" for w in price.warnings
                    )
            covered.append(100 * held.mean(axis=0))
            errors.append(np.abs(np.log(ratios)).mean(axis=0))
            usual, warned = np.median(ratios, axis=0), 100 * warned.mean(axis=0)
            figures = (covered[-1], ".0f"), (errors[-1], ".2f"), (usual, ".2f"), (warned, ".0f")
            row(name, f"{size:,}", *(_three(*pair) for pair in figures))
    means = _three(np.mean(covered, axis=0), ".1f"), _three(np.mean(errors, axis=0), ".2f")
    row("All", "", *means, "", "")
    header("Warning on these steady runs", "Share")
    for code, count in alarms.most_common():
        row(f"`{code}`", f"{count / (trials * len(covered)):.1%}")


def listing(law, rng, claims=300):
    """Claims of 2 and over, with 8% inflation, 6% growth and late reporting; and the spec."""
    exposures = 1.06 ** (YEARS - 2025.0)
    shares = np.array([1] * 6 + [0.95, 0.85, 0.7, 0.45])
    years = np.repeat(YEARS, rng.poisson(claims * exposures * shares))
    losses = law.rvs(len(years), random_state=rng) * 1.08 ** (years - 2025.0)
    return {"year": years[losses >= 2], "loss": losses[losses >= 2]}, {
        "trend": {"date": "year", "annual_rate": 0.08, "to": 2025},
        "exposure": dict(zip(YEARS.tolist(), exposures.tolist(), strict=True)),
        "renewal_exposure": 1,
        "reported_share": dict(zip(YEARS.tolist(), shares.tolist(), strict=True)),
        "reporting_threshold": 2,
    }


def listings(trials=TRIALS):
    starts = (2.2, 5, 10)
    header("Losses", "Claims a year", "Listed", "Mean price ÷ truth", "Coverage, %", "Warned, %")
    for name, claims in [("Pareto(1.5)", 300), ("Lognormal(0, 1)", 300), ("Pareto(1.5)", 40)]:
        law, rng, ratios, held, sizes, warned = LAWS[name], np.random.default_rng(1), [], [], [], []
        truths = np.array([claims * integrate.quad(law.sf, a, 2 * a)[0] for a in starts])
        for _ in range(trials):
            data, fields = listing(law, rng, claims)
            contract = rate(data, **fields)
            prices = [quote(contract, Terms(attachment=start, limit=start)) for start in starts]
            lower, upper = np.transpose([(p.interval.lower, p.interval.upper) for p in prices])
            ratios.append([price.expected_payout for price in prices] / truths)
            held.append((lower <= truths) & (truths <= upper))
            sizes.append(len(data["loss"]))
            warned.append(any(notice.severity == "caution" for notice in contract.warnings))
        figures = _three(np.mean(ratios, axis=0), ".3f"), _three(100 * np.mean(held, axis=0), ".0f")
        row(name, str(claims), f"{np.mean(sizes):.0f}", *figures, f"{100 * np.mean(warned):.0f}")


def real_runs():
    """Each file's years and losses in one year's money, and its threshold in that money."""
    norway, secura, denmark = (
        table(name) for name in ("norwegian_fire.csv", "secura_motor.csv", "danish_fire.csv")
    )
    index = np.round(norway["Loss2012"] / norway["Loss"], 9)
    thresholds = dict(zip(norway["Year"].tolist(), (500 * index).tolist(), strict=True))
    danish_years = denmark["date"].astype("datetime64[Y]").astype(int) + 1970
    yield "Norwegian fire", norway["Year"], norway["Loss"] * index, thresholds
    yield "Secura motor", secura["Year"], secura["Loss"], 1.2e6
    yield "Danish fire", danish_years, denmark["loss"], 1


def predicted_range(contract, layer, rng, years=4000):
    """The 5% and 95% points of next year's total in the layer, under the posterior's scenarios."""
    region, totals = contract.uncertainty, []
    for number in rng.integers(len(region.frequency_factors), size=years // 20):
        scenario = region.scenario(contract.law, number, counted=True)
        mean, extra = contract.frequency.count * scenario.frequency_factor, scenario.dispersion - 1
        reach = float(scenario.law.survival(layer.attachment))
        counts = rng.poisson(reach * rng.gamma(mean / extra, extra, 20))
        paid = layer.recover(scenario.law.exceeded(reach * (1 - rng.random(counts.sum()))))
        totals.append(np.bincount(np.repeat(np.arange(20), counts), paid, 20))
    return np.quantile(totals, [0.05, 0.95])


def rolling():
    """Fits on the years so far, five or more, and layers that 10, 2 and 0.5 losses a year reach."""
    header("Run", "Years predicted", "Inside the 90% range", "Below", "Above")
    rng = np.random.default_rng(0)
    for name, years, losses, threshold in real_runs():
        first, found = int(years.min()), Counter()
        for year in range(first + 5, years.max() + 1):
            past = {"year": years[years < year], "loss": losses[years < year]}
            span = {"first_year": first, "last_year": year - 1}
            contract = rate(past, reporting_threshold=threshold, **span)
            ordered = np.sort(past["loss"])[::-1]
            for each_year in (10, 2, 0.5):
                start = float(ordered[int(each_year * (year - first))])
                lower, upper = predicted_range(contract, Layer(start, start), rng)
                paid = Layer(start, start).recover(losses[years == year]).sum()
                found["below" if paid < lower else "above" if paid > upper else "inside"] += 1
        inside = f"{found['inside']} of {found.total()} ({found['inside'] / found.total():.0%})"
        row(name, str(found.total() // 3), inside, str(found["below"]), str(found["above"]))


def model_dependence(trials=TRIALS // 2):
    """How often `excess_layer`, with its defaults, warns; and how often when it is far off."""
    header("Losses", "Count", "Warned, %", "Off by a factor of 2, %", "Of those, warned, %")
    for name in ("Pareto(1.5)", "Lognormal(0, 1)", "Weibull(0.5)"):
        law, rng, size = LAWS[name], np.random.default_rng(0), 1000
        (layers, truths), warned, ratios = layers_of(law, size), [], []
        for _ in range(trials):
            spec = ExcessLayerSpec(loss="loss", years=len(YEARS))
            contract = calibrate_excess_layer(steady_run(law, size, rng), spec).contract
            prices = [quote(contract, terms) for terms in layers]
            warned.append([any(w.code == "model_dependent" for w in p.warnings) for p in prices])
            ratios.append([price.expected_payout for price in prices] / truths)
        warned, off = np.array(warned), np.abs(np.log(ratios)) > np.log(2)
        shares = (_three(100 * marks.mean(axis=0), ".0f") for marks in (warned, off))
        row(name, f"{size:,}", *shares, f"{100 * warned[off].mean():.0f}" if off.any() else "")


if __name__ == "__main__":
    coverage()
    listings()
    rolling()
    model_dependence()
