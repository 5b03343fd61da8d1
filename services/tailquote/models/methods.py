"""How the contracts from a model present themselves."""

from tailquote.method import Example, Method
from tailquote.models.contract import StatedModelContract
from tailquote.models.result import StatedModelResult
from tailquote.models.spec import StatedModelSpec
from tailquote.models.stated import calibrate_stated_model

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
)
