"""The multi-zone calibration and its study, for the registry."""

from tailquote.method import Method
from tailquote.zones import examples
from tailquote.zones.calibration import calibrate_zone_index
from tailquote.zones.contract import ZoneIndexContract
from tailquote.zones.inputs import read_panel
from tailquote.zones.result import ZoneIndexResult, ZoneStudyResult
from tailquote.zones.spec import ZoneIndexSpec, ZoneStudySpec
from tailquote.zones.studies.comparison import zone_study

METHODS: tuple[Method, ...] = (
    Method(
        title="Multi-zone index cover",
        question="Which contract in each zone best protects the worst-hit zone?",
        spec=ZoneIndexSpec,
        result=ZoneIndexResult,
        contract=ZoneIndexContract,
        run=calibrate_zone_index,
        check=read_panel,
        example=examples.INDEX,
    ),
    Method(
        title="Zone study",
        question="On simulated zones, does the optimised contract beat the usual one?",
        spec=ZoneStudySpec,
        result=ZoneStudyResult,
        run=zone_study,
        needs=(),
        example=examples.STUDY,
    ),
)
