"""Short ways to fit and quote an excess layer."""

import numpy as np

from tailquote import Terms, quote
from tailquote.excess_layer import ExcessLayerSpec, calibrate_excess_layer


def pareto_losses(size=1000, tail_index=0.5, seed=0):
    return np.random.default_rng(seed).random(size) ** -tail_index


def fit(data, **fields):
    """`data` is a table with a column `loss`, or just the losses."""
    table = data if isinstance(data, dict) else {"loss": data}
    return calibrate_excess_layer(table, ExcessLayerSpec(loss="loss", **fields))


def price(fitted, attachment=None, limit=None, **terms):
    return quote(fitted.contract, Terms(attachment=attachment, limit=limit, **terms))


def ends(interval):
    return [interval.lower, interval.upper]


def codes(answer):
    return {warning.code for warning in answer.warnings}
