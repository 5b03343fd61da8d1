"""The registry's entry for experience rating."""

from tailquote.experience_rating import examples
from tailquote.experience_rating.calibration import calibrate_experience_rating
from tailquote.experience_rating.contract import ExperienceRatingContract
from tailquote.experience_rating.inputs import read_loss_run
from tailquote.experience_rating.result import ExperienceRatingResult
from tailquote.experience_rating.spec import ExperienceRatingSpec
from tailquote.method import Example, Method

METHODS: tuple[Method, ...] = (
    Method(
        title="Experience rating",
        question="What will this loss run cost next year?",
        spec=ExperienceRatingSpec,
        result=ExperienceRatingResult,
        contract=ExperienceRatingContract,
        run=calibrate_experience_rating,
        check=read_loss_run,
        example=Example(
            data=examples.simulated_loss_run,
            spec={
                "loss": "loss",
                "date": "year",
                "first_year": 2015,
                "last_year": 2024,
                "trend": {"date": "year", "annual_rate": 0.05, "to": 2025},
                "exposure": {str(year): value for year, value in examples.EXPOSURE.items()},
                "renewal_exposure": 30_000,
                "reporting_threshold": examples.THRESHOLD,
                "reported_share": {
                    str(year): share for year, share in examples.REPORTED_SHARE.items()
                },
                "maximum_loss": 10_000,
                "loading": 0.2,
            },
        ),
    ),
)
