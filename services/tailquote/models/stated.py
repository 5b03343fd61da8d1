"""A contract from a stated frequency and severity."""

from tailquote.errors import Notice
from tailquote.frequency import Frequency
from tailquote.loading import FlatLoading
from tailquote.loss_rule import LossRule
from tailquote.method import Calibration, Progress, no_progress
from tailquote.models.contract import StatedModelContract
from tailquote.models.figures import loss_figures
from tailquote.models.result import StatedModelResult
from tailquote.models.spec import StatedModelSpec
from tailquote.records import finite_or_none

_INFINITE_MEAN = Notice(
    code="infinite_mean",
    message="This severity has no finite mean, so only a cover with a `limit` or an "
    "`aggregate_limit` has a price.",
)


def calibrate_stated_model(
    spec: StatedModelSpec, *, progress: Progress = no_progress
) -> Calibration[StatedModelResult, StatedModelContract]:
    """A contract that pays the loss itself, at (1 + loading) × its mean. Nothing is fitted.

    >>> severity = {"kind": "gpd", "location": 10, "shape": 0.5, "scale": 5}
    >>> spec = StatedModelSpec(events_per_year=2, severity=severity)
    >>> calibrate_stated_model(spec).result.annual_mean
    40.0
    """
    rate, mean = spec.events_per_year, spec.severity.mean()
    contract = StatedModelContract(
        rule=LossRule(),
        law=spec.severity,
        frequency=Frequency(
            basis="per_year" if rate else "per_event",
            events_per_year=rate,
            dispersion=spec.dispersion,
        ),
        loading=FlatLoading(loading=spec.loading),
        currency=spec.currency,
        unit=spec.unit,
    )
    result = StatedModelResult(
        events_per_year=rate,
        expected_payout_per_event=finite_or_none(mean),
        annual_mean=finite_or_none(rate * mean) if rate else None,
        premium_per_event=finite_or_none((1 + spec.loading) * mean),
        tail_index=spec.severity.tail_index,
    )
    progress(1.0)
    warnings = (_INFINITE_MEAN,) if result.expected_payout_per_event is None else ()
    return Calibration(
        result=result, contract=contract, warnings=warnings, figures=loss_figures(contract)
    )
