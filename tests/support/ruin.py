"""Small cases for the ruin tests, and their rates worked out apart from the library."""

import numpy as np
from scipy.optimize import brentq

from tailquote.ruin import RuinReinsuranceSpec, calibrate_ruin_reinsurance
from tailquote.ruin.inputs import Events, read_sample
from tailquote.ruin.solver.choice import designer_for

LOADINGS = {"own_loading": 0.15, "indemnity_loading": 0.4, "index_loading": 0.2}
FLORIDA = {"loss": "portfolio_loss", "index": ["state_loss"], **LOADINGS}


def spec(**fields):
    defaults = {"loss": "loss", "index": ["index"], "resamples": 100, **LOADINGS}
    return RuinReinsuranceSpec(**defaults | fields)


def calibrate(data, **fields):
    return calibrate_ruin_reinsurance(data, spec(**fields))


def designer(data, **fields):
    """The covers alone, without the cost of cross-validating them."""
    asked = spec(**fields)
    return designer_for(Events.of(read_sample(data, asked, asked.loss, asked.index)), asked)


def noisy(size=2600, seed=0, noise=0.4):
    rng = np.random.default_rng(seed)
    index = rng.lognormal(0, 1, size)
    return {"index": index, "loss": index * rng.lognormal(0, noise, size)}


def codes(answer):
    return {warning.code for warning in answer.warnings}


def rate(criterion, loss, payout, premium, own_loading=0.15):
    """Straight from the definitions, by bisection for Lundberg's root."""
    kept, income = loss - payout, (1 + own_loading) * loss.mean() - premium
    if income <= kept.mean():
        return 0.0
    if criterion == "diffusion":
        return 2 * (income - kept.mean()) / np.mean(kept**2)
    top = 200 / np.abs(kept).max()
    return brentq(lambda r: np.expm1(r * kept).mean() / r - income, 1e-9 * top, top, xtol=1e-15)
