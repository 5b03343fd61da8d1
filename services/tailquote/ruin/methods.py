"""This folder's entries in the registry."""

from tailquote.method import Method
from tailquote.ruin import calibration, examples, inputs
from tailquote.ruin.contract import RuinReinsuranceContract
from tailquote.ruin.result import RuinReinsuranceResult, RuinSimulationResult
from tailquote.ruin.spec import RuinReinsuranceSpec, RuinSimulationSpec
from tailquote.ruin.studies import rows, simulation

METHODS: tuple[Method, ...] = (
    Method(
        title="Reinsurance by probability of ruin",
        question="Should an insurer buy indemnity cover, or cheaper cover on an industry index?",
        spec=RuinReinsuranceSpec,
        result=RuinReinsuranceResult,
        run=calibration.calibrate_ruin_reinsurance,
        check=inputs.check,
        contract=RuinReinsuranceContract,
        example=examples.REINSURANCE,
    ),
    Method(
        title="Ruin simulation",
        question="How likely is ruin under this reinsurance, and how soon?",
        spec=RuinSimulationSpec,
        result=RuinSimulationResult,
        run=simulation.ruin_simulation,
        check=rows.check,
        needs=("contract", "data"),
        example=examples.SIMULATION,
    ),
)
