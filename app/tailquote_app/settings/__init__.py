"""Every setting, each read from the environment variable `TAILQUOTE_<NAME>`."""

import re
from typing import Annotated, Literal

from platformdirs import user_data_path
from pydantic import (
    Field,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    SecretStr,
    ValidationError,
    field_validator,
)
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from tailquote_app.errors import SetupError
from tailquote_app.settings.processors import usable_processors

_PATH_PREFIX = re.compile(r"(/[\w~-][\w.~-]*)*", re.ASCII)
# With one of these, a path that still has its prefix looks like one that has lost it.
_OWN_PATHS = {"v1", "console", "docs", "healthz", "readyz", "metrics"}

# The most that one dataset may hold, in the service and for the file reader used alone.
MAX_UPLOAD_BYTES = 100_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 500
_Days = Annotated[float, Field(gt=0, le=36_500)]


def _default_database() -> str:
    return f"sqlite:///{user_data_path('tailquote', appauthor=False) / 'tailquote.db'}"


def _default_concurrency() -> int:
    return max(1, int(usable_processors() / 2))


class Settings(BaseSettings):
    """See docs/deployment.md for what each one does."""

    # A refused value may be a secret, so errors must not repeat it.
    model_config = SettingsConfigDict(
        env_prefix="TAILQUOTE_", env_ignore_empty=True, frozen=True, hide_input_in_errors=True
    )

    database_url: str = Field(default_factory=_default_database, repr=False)
    admin_key: SecretStr | None = None

    max_upload_bytes: PositiveInt = MAX_UPLOAD_BYTES
    max_rows: PositiveInt = MAX_ROWS
    max_columns: PositiveInt = MAX_COLUMNS

    rate_limit: NonNegativeInt = 6000
    rate_limit_admins: bool = False
    cors_origins: Annotated[tuple[str, ...], NoDecode] = ()
    root_path: str = ""

    max_queued_jobs: PositiveInt = 200
    job_concurrency: PositiveInt = Field(default_factory=_default_concurrency)
    job_seconds: PositiveFloat = 1800
    job_megabytes: PositiveInt = 4000
    upload_seconds: PositiveFloat = 120
    worker_silence_seconds: Annotated[float, Field(ge=1)] = 15
    shutdown_seconds: Annotated[float, Field(ge=0)] = 5

    keep_events_days: _Days = 30

    log_level: Literal["debug", "info", "warning", "error"] = "info"

    @field_validator("cors_origins", mode="before")
    @classmethod
    def _split(cls, origins: object) -> object:
        if isinstance(origins, str):
            return [origin.strip().rstrip("/") for origin in origins.split(",") if origin.strip()]
        return origins

    @field_validator("root_path")
    @classmethod
    def _as_prefix(cls, given: str) -> str:
        name = given.strip().strip("/")
        prefix = f"/{name}" if name else ""
        if not _PATH_PREFIX.fullmatch(prefix) or name in _OWN_PATHS:
            raise ValueError("give a path that is not one of the service's own, such as /pricing")
        return prefix


def read_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        wrong = (f"TAILQUOTE_{str(e['loc'][0]).upper()}: {e['msg']}." for e in error.errors())
        raise SetupError("bad_setting", " ".join(wrong)) from None
