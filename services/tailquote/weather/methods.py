"""The registry's entries for weather covers and indices."""

from tailquote.method import Example, Method
from tailquote.weather.analysis import weather_index
from tailquote.weather.calibration import calibrate_weather_cover
from tailquote.weather.contract import WeatherContract
from tailquote.weather.examples import simulated_station
from tailquote.weather.inputs import read_history, read_indices
from tailquote.weather.result import WeatherCoverResult, WeatherIndexResult
from tailquote.weather.spec import WeatherCoverSpec, WeatherIndexSpec

_SUMMER_RAIN = {
    "name": "rain",
    "start": "06-01",
    "end": "08-31",
    "index": {"kind": "total", "columns": ["rain"]},
}
_SUMMER_HEAT = {
    "name": "heat",
    "start": "07-01",
    "end": "08-15",
    "index": {"kind": "degree_days", "columns": ["tmax"], "above": 28},
}
_DROUGHT = {"direction": "below", "payout": {"kind": "linear", "points": [[190, 0], [100, 100]]}}

METHODS: tuple[Method, ...] = (
    Method(
        title="Weather cover",
        question="What is this weather term sheet worth at this station?",
        spec=WeatherCoverSpec,
        result=WeatherCoverResult,
        contract=WeatherContract,
        run=calibrate_weather_cover,
        check=read_history,
        example=Example(
            data=simulated_station,
            spec={"date": ["date"], "phases": [_SUMMER_RAIN | _DROUGHT], "loading": 0.2},
        ),
    ),
    Method(
        title="Weather index",
        question="What was this index in each season, at each station?",
        spec=WeatherIndexSpec,
        result=WeatherIndexResult,
        run=weather_index,
        check=read_indices,
        example=Example(
            data=simulated_station, spec={"date": ["date"], "phases": [_SUMMER_RAIN, _SUMMER_HEAT]}
        ),
    ),
)
