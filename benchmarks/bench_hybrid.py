"""The search for a hybrid payout against differential evolution, and its growth with the rows."""

import numpy as np
from scipy.optimize import NonlinearConstraint, differential_evolution

from benchmarks.harness import Measurement, best_time, peak_megabytes, table
from tailquote.hybrid import HybridSpec, calibrate_hybrid
from tailquote.hybrid.examples import simulated_paper_losses
from tailquote.hybrid.inputs import read_events
from tailquote.hybrid.solver.design import Setting

DOLLARS = {"loss": "loss", "index": ["rating", "log_area"]}
PAPER = {
    "loss": "loss_per_area",
    "index": ["latitude", "longitude"],
    "tail_model": "gpd",
    "payout": {"kind": "linear", "intercept": False},
}
# Two criteria this close are as good as each other.
SAME = 1e-7


class PlainCriterion:
    """Equation 2.6 as written, on every row, under the default budget and utility."""

    def __init__(self, setting):
        self.loss, self.threshold = setting.events.loss, setting.limits.threshold
        self.index, self.cap = setting.events.index, setting.cap * setting.limits.threshold
        self.budget, self.exponential = setting.limits.budget, setting.formula.is_exponential

    def paid(self, theta):
        if self.exponential:
            formula = np.exp(theta[0] + self.index @ theta[1:])
        else:
            formula = self.index @ theta
        offered = np.maximum(self.threshold, np.minimum(self.cap, formula))
        return np.where(self.loss <= self.threshold, self.loss, offered)

    def premium(self, theta):
        return 1.1 * self.paid(theta).mean()

    def __call__(self, theta):
        return -np.exp(-1.5 * np.minimum(self.paid(theta) / self.loss, 1)).mean()

    def evolve(self, bounds, tolerance):
        # SciPy's final polish is slow under a constraint, so the peer is spared it.
        return differential_evolution(
            lambda theta: -self(theta),
            bounds,
            constraints=NonlinearConstraint(lambda theta: self.premium(theta) / self.budget, 0, 1),
            tol=tolerance,
            polish=False,
            rng=0,
        ).x


def _against_evolution(name, fields, bounds):
    spec = HybridSpec(**fields)
    setting = Setting.fit(read_events(table("tornadoes.csv"), spec), spec)
    plain = PlainCriterion(setting)
    ours, outcome = best_time(setting.best)
    theta = np.array(outcome.rule.theta)
    assert plain.premium(theta) <= plain.budget
    # The peer gets the loosest tolerance at which it finds as good an optimum.
    for tolerance in 10.0 ** -np.arange(2, 11):
        gap = plain(theta) - plain(plain.evolve(bounds, tolerance))
        assert gap > -SAME / 10, "differential evolution found a better payout"
        if gap < SAME:
            break
    theirs, _ = best_time(lambda: plain.evolve(bounds, tolerance), repeats=3)
    return Measurement(
        f"Payout search against differential evolution, {name}",
        theirs / ours,
        "×",
        at_least=5,
        detail=f"{ours * 1e3:.0f} ms against {theirs * 1e3:.0f} ms at tol={tolerance:g}; "
        f"our criterion is higher by {gap:.1g}",
    )


def search_against_differential_evolution():
    yield _against_evolution("tornadoes in dollars", DOLLARS, [(0, 25), (-3, 3), (-3, 3)])
    yield _against_evolution("tornadoes per area", PAPER, [(-500, 500)] * 2)


def _calibrate(rows, estimator="one_step"):
    spec = HybridSpec(loss="loss", index=["index"], payout={"cap": "none"}, estimator=estimator)
    return calibrate_hybrid(simulated_paper_losses(rows), spec).result


def growth_with_rows():
    small, _ = best_time(lambda: _calibrate(10**4), repeats=3)
    for rows, repeats in ((10**5, 3), (10**6, 1)):
        large, result = best_time(lambda rows=rows: _calibrate(rows), repeats=repeats)
        assert abs(result.threshold / 2.1262 - 1) < 0.01
        detail = f"{large:.2f} s against {small:.2f} s, scorecard and frontier included"
        name = f"Calibration time, {rows:,} rows against a tenth of them"
        yield Measurement(name, large / small, "×", at_most=12, detail=detail)
        small = large


def memory():
    for estimator in ("one_step", "two_step"):
        peak = peak_megabytes(_calibrate, 10**6, estimator)
        yield Measurement(f"Peak memory, a million rows, {estimator}", peak, "MB", at_most=1000)


BENCHMARKS = (search_against_differential_evolution, growth_with_rows, memory)
