"""What a loss run will cost next year, from a tail averaged over models and a drifting level."""

from tailquote.experience_rating.calibration import calibrate_experience_rating
from tailquote.experience_rating.contract import ExperienceRatingContract
from tailquote.experience_rating.result import ExperienceRatingResult
from tailquote.experience_rating.spec import ExperienceRatingSpec

__all__ = [
    "ExperienceRatingContract",
    "ExperienceRatingResult",
    "ExperienceRatingSpec",
    "calibrate_experience_rating",
]
