"""Weather covers: from a station's daily rows and a term sheet to a price and a settlement."""

from tailquote.weather.analysis import weather_index
from tailquote.weather.calibration import calibrate_weather_cover
from tailquote.weather.contract import WeatherContract
from tailquote.weather.result import WeatherCoverResult, WeatherIndexResult
from tailquote.weather.spec import WeatherCoverSpec, WeatherIndexSpec

__all__ = [
    "WeatherContract",
    "WeatherCoverResult",
    "WeatherCoverSpec",
    "WeatherIndexResult",
    "WeatherIndexSpec",
    "calibrate_weather_cover",
    "weather_index",
]
