"""The registry's entry for index triggers."""

from tailquote.index_trigger.calibration import calibrate_index_trigger
from tailquote.index_trigger.contract import IndexTriggerContract
from tailquote.index_trigger.examples import YEARS, simulated_storms
from tailquote.index_trigger.inputs import read_history
from tailquote.index_trigger.result import IndexTriggerResult
from tailquote.index_trigger.spec import IndexTriggerSpec
from tailquote.method import Example, Method

METHODS: tuple[Method, ...] = (
    Method(
        title="Index trigger",
        question="What is this term sheet worth, and does it pay when it should?",
        spec=IndexTriggerSpec,
        result=IndexTriggerResult,
        contract=IndexTriggerContract,
        run=calibrate_index_trigger,
        check=read_history,
        example=Example(
            data=simulated_storms,
            spec={
                "index": ["wind"],
                "loss": "loss",
                "payout": {"kind": "step", "points": [[96, 25], [113, 60], [137, 150]]},
                "covered_layer": {"attachment": 10, "limit": 150},
                "index_law": "averaged",
                "loading": 0.2,
                "years": YEARS,
            },
        ),
    ),
)
