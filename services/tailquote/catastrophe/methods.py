"""How the hurricane and earthquake covers present themselves."""

from tailquote.catastrophe.calibration import calibrate_cyclone_cover, calibrate_earthquake_cover
from tailquote.catastrophe.contract import CycloneContract, EarthquakeContract
from tailquote.catastrophe.examples import earthquakes, storm_tracks
from tailquote.catastrophe.quakes.inputs import read_quakes
from tailquote.catastrophe.result import CycloneResult, EarthquakeResult
from tailquote.catastrophe.spec import CycloneSpec, EarthquakeSpec
from tailquote.catastrophe.storms.inputs import read_storms
from tailquote.method import Example, Method

METHODS: tuple[Method, ...] = (
    Method(
        title="Hurricane cover",
        question="What does a cover cost that pays when a storm passes near a place?",
        spec=CycloneSpec,
        result=CycloneResult,
        run=calibrate_cyclone_cover,
        check=read_storms,
        contract=CycloneContract,
        example=Example(
            spec={
                "first_year": 1985,
                "last_year": 2024,
                "rings": [
                    {"radius_km": 100, "payout": {"points": [[64, 0.25], [96, 0.5], [113, 1]]}}
                ],
                "sites": [{"latitude": 25.76, "longitude": -80.19, "sum_insured": 100}],
                "source": "the simulated record",
                "loading": 0.2,
            },
            data=storm_tracks,
        ),
    ),
    Method(
        title="Earthquake cover",
        question="What does a cover cost that pays when an earthquake strikes near a place?",
        spec=EarthquakeSpec,
        result=EarthquakeResult,
        run=calibrate_earthquake_cover,
        check=read_quakes,
        contract=EarthquakeContract,
        example=Example(
            spec={
                "first_year": 1975,
                "last_year": 2024,
                "rings": [{"radius_km": 100, "payout": {"points": [[6.5, 0.25], [7.5, 1]]}}],
                "sites": [{"latitude": 35.68, "longitude": 139.69, "sum_insured": 100}],
                "source": "the simulated catalogue",
                "loading": 0.2,
            },
            data=earthquakes,
        ),
    ),
)
