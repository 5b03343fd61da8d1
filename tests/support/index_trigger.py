"""Short ways to calibrate a trigger, and slow, plain versions of what the library computes."""

from itertools import combinations

import numpy as np
from scipy.optimize import linprog, minimize

from tailquote.index_trigger import IndexTriggerSpec, calibrate_index_trigger


def trigger(data, index="index", **spec):
    return calibrate_index_trigger(data, IndexTriggerSpec(index=[index], **spec))


def step(*points):
    return {"kind": "step", "points": points}


def linear(*points):
    return {"kind": "linear", "points": points}


def codes(answer):
    return [notice.code for notice in answer.warnings]


def brute_force(index, loss, places, fit, *, loading=0.0, tail_share=0.1):
    """The least objective over every choice of points among `places`, each solved on its own."""
    best = np.inf
    allowed = fit.get("premium_budget", 1e9) / (1 + loading)
    for levels in combinations(places, fit["point_count"]):
        amounts = np.triu(np.ones((len(levels), len(levels))))
        if fit["kind"] == "step":
            basis = (index[:, None] >= np.array(levels)).astype(float)
        else:
            basis = np.column_stack([np.interp(index, levels, row, left=0) for row in amounts])
        if fit.get("objective", "squared_gap") == "squared_gap":
            best = min(best, _least_squares(basis, loss, allowed))
        else:
            best = min(best, _linear(basis, loss, allowed, fit, loading, tail_share))
    return best


def _least_squares(basis, loss, allowed):
    costs = basis.mean(axis=0)
    rises = np.linalg.lstsq(basis, loss)[0]
    if rises.min() < 0 or costs @ rises > allowed:
        rises = minimize(
            lambda r: (
                np.mean((loss - basis @ r) ** 2),
                2 * (basis @ r - loss) @ basis / len(loss),
            ),
            np.zeros(len(costs)),
            jac=True,
            method="SLSQP",
            bounds=[(0, None)] * len(costs),
            constraints={
                "type": "ineq",
                "fun": lambda r: allowed - costs @ r,
                "jac": lambda r: -costs,
            },
            tol=1e-12,
        ).x
        rises *= allowed / max(costs @ rises, allowed)
    return np.mean((loss - basis @ rises) ** 2)


def _linear(basis, loss, allowed, fit, loading, tail_share):
    """The primal programme, in the rises, a level, and each row's gap above that level."""
    size, count = basis.shape
    costs = basis.mean(axis=0)
    if fit["objective"] == "cvar":
        prices = [*(1 + loading) * costs, 1, *np.full(size, 1 / (tail_share * size))]
        level, constant = (None, None), 0
    else:
        short, over = fit.get("shortfall_weight", 1), fit.get("overpayment_weight", 1)
        prices = [*over * costs, 0, *np.full(size, (short + over) / size)]
        level, constant = (0, 0), -over * loss.mean()
    gaps = -np.column_stack([basis, np.ones(size), np.eye(size)])
    limits = np.column_stack([[costs, np.ones(count)], np.zeros((2, size + 1))])
    bounds = [(0, None)] * count + [level] + [(0, None)] * size
    answer = linprog(
        prices, np.vstack([gaps, limits]), [*-loss, allowed, loss.max()], bounds=bounds
    )
    return answer.fun + constant
