"""How the contracts from a model present themselves."""

from tailquote.method import Example, Method
from tailquote.models.calibration import calibrate_event_table, calibrate_stated_model
from tailquote.models.contract import EventTableContract, StatedModelContract
from tailquote.models.examples import storm_table
from tailquote.models.inputs import read_events
from tailquote.models.result import EventTableResult, StatedModelResult
from tailquote.models.spec import EventTableSpec, StatedModelSpec

METHODS: tuple[Method, ...] = (
    Method(
        title="Stated model",
        question="What does a cover cost, given how often losses happen and how large they are?",
        spec=StatedModelSpec,
        result=StatedModelResult,
        run=calibrate_stated_model,
        contract=StatedModelContract,
        needs=(),
        example=Example(
            spec={
                "events_per_year": 10,
                "severity": {"kind": "gpd", "location": 10, "shape": 0.497, "scale": 6.975},
                "loading": 0.2,
            }
        ),
    ),
    Method(
        title="Event loss table",
        question="What does a cover cost under a catastrophe model's table of events?",
        spec=EventTableSpec,
        result=EventTableResult,
        run=calibrate_event_table,
        check=read_events,
        contract=EventTableContract,
        example=Example(
            spec={
                "loss": "loss",
                "rate": "rate",
                "deviation": ["deviation"],
                "exposure": "exposure",
                "loading": 0.2,
            },
            data=storm_table,
        ),
    ),
)
