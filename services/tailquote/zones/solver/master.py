"""A HiGHS model that grows row by row, and restarts from its last basis."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tailquote.errors import FitError
from tailquote.records import Floats, Ints

TOLERANCE = 2e-9
"""On a standardised problem, so a share of the largest loss."""

_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "primal_feasibility_tolerance": TOLERANCE / 10,
    "dual_feasibility_tolerance": TOLERANCE / 2,
    "small_matrix_value": 1e-12,
    # The problem is scaled already, and the tolerances must hold on that scale.
    "simplex_scale_strategy": 0,
    # Devex: exact steepest-edge weights would be rebuilt after every new row.
    "simplex_dual_edge_weight_strategy": 1,
}
# What to change after each failed run. Zones of very unequal size can need the later ones.
_FALLBACKS: tuple[Mapping[str, object], ...] = (
    {},
    {"simplex_dual_edge_weight_strategy": 2},
    {"simplex_scale_strategy": 2},
    {"presolve": "on"},
    {"primal_feasibility_tolerance": TOLERANCE / 2, "dual_feasibility_tolerance": 1e-7},
    {"simplex_strategy": 4},
    {},
)


class Master:
    """Minimises a linear cost over rows of the form Σ value × column ≤ upper."""

    def __init__(self) -> None:
        import highspy

        self._highs: Any = highspy.Highs()
        self._optimal = highspy.HighsModelStatus.kOptimal
        self._set(_OPTIONS)
        self._held: list[tuple[int, float]] = []
        self._slack = TOLERANCE / 4

    def _set(self, options: Mapping[str, object]) -> None:
        for option, value in options.items():
            self._highs.setOptionValue(option, value)

    @property
    def width(self) -> int:
        return int(self._highs.getNumCol())

    def add_columns(self, count: int, lower: float = 0, upper: ArrayLike = np.inf) -> Ints:
        first = self.width
        self._highs.addVars(count, np.full(count, lower, float), np.full(count, upper, float))
        return first + np.arange(count)

    def add_rows(self, columns: ArrayLike, values: ArrayLike, upper: ArrayLike) -> None:
        """One row for each row of the two matrices."""
        at, weights = np.broadcast_arrays(np.asarray(columns, np.int32), np.asarray(values, float))
        if count := len(at):
            kept = weights != 0
            starts = np.append(0, kept.sum(axis=1).cumsum()).astype(np.int32)
            bounds = np.full(count, -np.inf), np.full(count, upper, float)
            self._highs.addRows(count, *bounds, starts[-1], starts[:-1], at[kept], weights[kept])

    def add_each(
        self, *terms: tuple[ArrayLike, ArrayLike], upper: ArrayLike = 0, among: ArrayLike = True
    ) -> None:
        """A row for each zone `among`, from (column, value) pairs; the first differs by zone."""
        zones = np.size(terms[0][0])
        columns, values = np.empty((2, zones, len(terms)))
        for place, (column, value) in enumerate(terms):
            columns[:, place], values[:, place] = column, value
        rows = np.full(zones, among)
        self.add_rows(columns[rows], values[rows], np.full(zones, upper)[rows])

    def aim(self, costs: Floats) -> None:
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def hold(self, costs: Floats, optimum: float) -> None:
        """Keeps an objective at its optimum from now on."""
        self._held.append((self._highs.getNumRow(), optimum))
        self.add_rows([np.arange(len(costs))], [costs], optimum + self._slack)

    def solve(self) -> Floats:
        for fallback in _FALLBACKS:
            self._highs.run()
            status = self._highs.getModelStatus()
            if status == self._optimal:
                return np.array(self._highs.getSolution().col_value)
            # An optimum is known only to the tolerance, so holding it can leave no room at all.
            self._slack *= 4
            for row, optimum in self._held:
                self._highs.changeRowBounds(row, -np.inf, optimum + self._slack)
            if fallback:
                self._set(fallback)
                self._highs.clearSolver()
        raise failure(f"ended as {self._highs.modelStatusToString(status).lower()}")


def failure(what: str) -> FitError:
    return FitError(
        "solver_failed",
        f"The cutting-plane solver {what}. Look for sums insured or losses that differ by many "
        'orders of magnitude between zones, or set `solver` to "cvxpy".',
        field="solver",
    )
