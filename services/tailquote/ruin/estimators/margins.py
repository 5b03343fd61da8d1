"""The law of the loss, and of the index, each on its own: a family with an atom at zero."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import digamma, gammaln, ndtr, ndtri, softmax

from tailquote.laws import GammaLaw, GpdLaw, Law, LognormalLaw, WeibullLaw
from tailquote.records import Floats, Record
from tailquote.ruin.solver.criteria import rising_root
from tailquote.tails import fit_gpd

MarginFamily = Literal["normal", "lognormal", "gamma", "weibull", "gpd"]
LARGEST_SCORE = 7.0
_LAWS: dict[MarginFamily, type[GammaLaw | WeibullLaw | GpdLaw]] = {
    "gamma": GammaLaw,
    "weibull": WeibullLaw,
    "gpd": GpdLaw,
}


class RuinMargin(Record):
    """A fitted law of the values that are not zero."""

    family: MarginFamily
    shape: float
    """For a lognormal law the deviation of the logarithm; for a normal one, mean ÷ deviation."""
    scale: float
    zero_probability: float
    aic: float
    """Above that of the best family, whose own is 0."""

    @property
    def has_variance(self) -> bool:
        return self.family != "gpd" or self.shape < 0.5

    def scores(self, values: Floats) -> Floats:
        """Φ⁻¹(F(value)). A zero stands at the middle of its atom."""
        zero = (values <= 0) & (self.family != "normal")
        if self.family == "normal":
            above = values / self.scale - self.shape
        else:
            above = -ndtri(self._law.survival(values) * (1 - self.zero_probability))
        scores = np.where(zero, ndtri(self.zero_probability / 2), above)
        return np.asarray(np.clip(scores, -LARGEST_SCORE, LARGEST_SCORE))

    def quantiles(self, scores: Floats) -> Floats:
        """The values at normal scores above the atom."""
        if self.family == "normal":
            return self.scale * (self.shape + scores)
        return self._law.exceeded(ndtr(-scores) / (1 - self.zero_probability))

    @property
    def _law(self) -> Law:
        # Not validated, as a fit may lie outside the range that a stated model is held to.
        if self.family == "lognormal":
            return LognormalLaw.model_construct(
                log_mean=np.log(self.scale), log_deviation=self.shape
            )
        return _LAWS[self.family].model_construct(shape=self.shape, scale=self.scale)


def fit_margins(values: Floats, *, may_be_normal: bool) -> list[RuinMargin]:
    """Each family that the values allow, by maximum likelihood, the best first."""
    signed = values.min() < 0
    rest = values if signed else values[values > 0]
    zero_probability = 1 - len(rest) / len(values)
    unit = float(np.abs(rest).mean())
    fits = {} if signed else {family: fit(rest / unit) for family, fit in _FITS.items()}
    if may_be_normal and not zero_probability:
        fits["normal"] = _normal(rest / unit)
    best = max(fit.mean_log_density for fit in fits.values())
    margins = (
        RuinMargin(
            family=family,
            shape=fit.shape,
            scale=fit.scale * unit,
            zero_probability=zero_probability,
            # Every family has two parameters.
            aic=2 * len(rest) * (best - fit.mean_log_density),
        )
        for family, fit in fits.items()
    )
    return sorted(margins, key=lambda margin: margin.aic)


class _Fit(NamedTuple):
    shape: float
    scale: float
    mean_log_density: float


def _normal(x: Floats) -> _Fit:
    deviation = float(x.std())
    density = -np.log(2 * np.pi * np.e * deviation**2) / 2
    return _Fit(float(x.mean()) / deviation, deviation, density)


def _lognormal(x: Floats) -> _Fit:
    logs = np.log(x)
    normal, centre = _normal(logs), float(logs.mean())
    return _Fit(normal.scale, float(np.exp(centre)), normal.mean_log_density - centre)


def _gamma(x: Floats) -> _Fit:
    mean, mean_log = float(x.mean()), float(np.log(x).mean())
    gap = np.log(mean) - mean_log
    shape = rising_root(lambda k: 1 - (np.log(k) - digamma(k)) / gap, 0.5 / gap)
    scale = mean / shape
    density = (shape - 1) * mean_log - shape - shape * np.log(scale) - gammaln(shape)
    return _Fit(shape, scale, density)


def _weibull(x: Floats) -> _Fit:
    logs = np.log(x)
    centred, top = logs - logs.mean(), logs.max()
    shape = rising_root(lambda k: k * (softmax(k * centred) @ centred) - 1, 1 / logs.std())
    log_scale = top + np.log(np.exp(shape * (logs - top)).mean()) / shape
    density = np.log(shape) - shape * log_scale + (shape - 1) * logs.mean() - 1
    return _Fit(shape, float(np.exp(log_scale)), float(density))


def _gpd(x: Floats) -> _Fit:
    fit = fit_gpd(x, min_shape=0)
    z = x / fit.scale
    hazard = np.log1p(fit.shape * z) / fit.shape if fit.shape else z
    return _Fit(fit.shape, fit.scale, float(-np.log(fit.scale) - (1 + fit.shape) * hazard.mean()))


_FITS: dict[MarginFamily, Callable[[Floats], _Fit]] = {
    "lognormal": _lognormal,
    "gamma": _gamma,
    "weibull": _weibull,
    "gpd": _gpd,
}
