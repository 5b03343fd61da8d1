"""The chart of a model."""

import numpy as np

from tailquote.contract import Contract
from tailquote.figures import Axis, Figure, Series


def loss_figures(contract: Contract) -> tuple[Figure, ...]:
    """The loss against how seldom one event exceeds it; none for a model with no loss."""
    count = contract.frequency.count
    chances = np.geomspace(0.99, min(1e-4 / count, 1e-3), 120)
    losses = contract.law.exceeded(chances)
    shown = losses > 1e-6 * losses[-1]
    if not shown.any():
        return ()
    span = contract.frequency.basis.removeprefix("per_")
    return (
        Figure(
            name="loss_by_return_period",
            title="Loss of one event by return period",
            x=Axis(title="Return period", unit=f"{span}s", log=True),
            y=Axis(title="Loss", unit="money", log=True),
            series=(Series.of("Model", "line", 1 / (count * chances[shown]), losses[shown]),),
            note=f"An event exceeds the loss at 100 once in 100 {span}s, on average.",
        ),
    )
