"""How the answer moves with the index, the reserve and the price of cover."""

from collections.abc import Mapping

import numpy as np
from scipy.optimize import brentq

from tailquote.method import Progress
from tailquote.records import Floats
from tailquote.ruin.estimators.curves import RuinSchedule
from tailquote.ruin.estimators.regression import spread_out
from tailquote.ruin.result import RuinLoadingCurve, RuinPayoutCurve, RuinReserveCurve
from tailquote.ruin.solver.design import TIE, Designer
from tailquote.ruin.solver.models import SurplusModel
from tailquote.ruin.spec import CoverName

_POINTS = 100
_LOADINGS = 16


def break_even_index_loading(designer: Designer) -> float | None:
    """The index loading at which the index cover's rate falls to indemnity's.

    At indemnity's own loading no cover beats indemnity, so the answer is at most that. Where
    indemnity is not worth buying, it is the loading at which index cover stops being so.
    """
    spec, target = designer.spec, designer.covers["indemnity"]

    def lead(loading: float) -> float:
        return designer.on_index("index", loading).merit / target.merit - 1 - TIE

    # At the insurer's own loading a perfect index has no finite rate.
    lowest = spec.own_loading + 1e-4 * (spec.indemnity_loading - spec.own_loading)
    if lead(lowest) <= 0:
        return None
    if lead(spec.indemnity_loading) >= -2 * TIE and target.rate > designer.covers["none"].rate:
        return spec.indemnity_loading
    return float(brentq(lead, lowest, spec.indemnity_loading, xtol=1e-11))


def payout_curve(designer: Designer) -> RuinPayoutCurve:
    rules = {cover: design.rule for cover, design in designer.covers.items()}
    index, estimate = designer.events.index, designer.index_design.estimate
    if index.shape[1] == 1:
        corners = estimate.index if isinstance(estimate, RuinSchedule) else np.empty(0)
        even = np.linspace(index[0, 0], index[-1, 0], _POINTS)
        axis = np.union1d(corners[spread_out(len(corners), _POINTS)], even)
        points = axis[:, None]
    else:
        estimates = estimate(index)
        some = np.argsort(estimates, kind="stable")[spread_out(len(index), 2 * _POINTS)]
        axis, points = estimates[some], index[some]
    return RuinPayoutCurve(
        index=axis.tolist(),
        payouts={
            cover: rule.index_part(rule.estimate(points)).tolist()
            for cover, rule in rules.items()
            if rule.estimate is not None
        },
    )


def reserve_curve(
    model: SurplusModel, rates: Mapping[CoverName, float], highest: float
) -> RuinReserveCurve:
    reserves = np.linspace(0, highest, 41)
    return RuinReserveCurve(
        reserves=reserves.tolist(),
        ruin_probabilities={
            cover: tuple(model.probability(rate, reserve) for reserve in reserves)
            for cover, rate in rates.items()
        },
    )


def loading_curve(designer: Designer, reserve: float, progress: Progress) -> RuinLoadingCurve:
    spec = designer.spec
    given = (spec.index_loading, spec.indemnity_loading)
    even = spec.own_loading + 1.5 * (max(given) - spec.own_loading) * np.linspace(0, 1, _LOADINGS)
    loadings: Floats = np.union1d(even[1:][~np.isclose(even[1:, None], given).any(axis=1)], given)
    indemnity, index = [], []
    for done, loading in enumerate(loadings, start=1):
        indemnity.append(designer.model.probability(designer.indemnity(loading).rate, reserve))
        index.append(designer.model.probability(designer.on_index("index", loading).rate, reserve))
        progress(done / len(loadings))
    return RuinLoadingCurve(
        loadings=loadings.tolist(),
        ruin_probabilities={"indemnity": tuple(indemnity), "index": tuple(index)},
    )
