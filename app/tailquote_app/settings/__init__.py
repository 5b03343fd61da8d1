"""Every setting, each read from the environment variable `TAILQUOTE_<NAME>`."""

import re
from typing import Annotated, Literal
from urllib.parse import urlsplit

from platformdirs import user_data_path
from pydantic import (
    Field,
    IPvAnyNetwork,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    SecretStr,
    ValidationError,
    ValidationInfo,
    field_validator,
)
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from tailquote_app.errors import SetupError
from tailquote_app.roles import Role
from tailquote_app.settings.processors import usable_processors

_PATH_PREFIX = re.compile(r"(/[\w~-][\w.~-]*)*", re.ASCII)
# With one of these, a path that still has its prefix looks like one that has lost it.
_OWN_PATHS = {"v1", "console", "docs", "healthz", "readyz", "metrics"}

# The most that one dataset may hold, in the service and for the file reader used alone.
MAX_UPLOAD_BYTES = 100_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 500
_Days = Annotated[float, Field(gt=0, le=36_500)]
_Pause = Annotated[float, Field(ge=0, le=1e7)]
# Eleven attempts in a little over three days.
_RETRY_SECONDS = (5, 30, 300, 1800, 7200, 18_000, 36_000, 50_400, 72_000, 86_400)


def _default_database() -> str:
    return f"sqlite:///{user_data_path('tailquote', appauthor=False) / 'tailquote.db'}"


def _default_concurrency() -> int:
    return max(1, int(usable_processors() / 2))


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]


def is_private_channel(url: str) -> bool:
    """Whether nobody on the way could read or change what is fetched from it."""
    parts = urlsplit(url)
    is_local = parts.hostname in ("localhost", "127.0.0.1", "::1")
    return bool(parts.hostname) and (
        parts.scheme == "https" or (parts.scheme == "http" and is_local)
    )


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

    webhook_networks: Annotated[tuple[IPvAnyNetwork, ...], NoDecode] = ()
    webhook_retry_seconds: Annotated[tuple[_Pause, ...], NoDecode] = _RETRY_SECONDS

    keep_events_days: _Days = 30
    keep_deliveries_days: _Days = 30
    keep_workflows_days: _Days = 7

    oidc_issuer: str | None = None
    oidc_audience: Annotated[tuple[str, ...], NoDecode, Field(validate_default=True)] = ()
    oidc_role_claim: str = "roles"
    oidc_roles: Annotated[dict[str, Role], NoDecode] = {}
    oidc_organisation_claim: str = "organisation"
    oidc_client_id: str | None = None
    oidc_client_secret: SecretStr | None = None
    oidc_scopes: str = "openid profile email"

    log_level: Literal["debug", "info", "warning", "error"] = "info"

    @field_validator("cors_origins", mode="before")
    @classmethod
    def _split(cls, origins: object) -> object:
        if isinstance(origins, str):
            return [origin.rstrip("/") for origin in _items(origins)]
        return origins

    @field_validator("webhook_networks", "webhook_retry_seconds", "oidc_audience", mode="before")
    @classmethod
    def _as_list(cls, given: object) -> object:
        return _items(given) if isinstance(given, str) else given

    @field_validator("oidc_roles", mode="before")
    @classmethod
    def _as_pairs(cls, given: object) -> object:
        if not isinstance(given, str):
            return given
        pairs = [item.rpartition("=") for item in _items(given)]
        if not all(value for value, _, _ in pairs):
            raise ValueError("give pairs such as pricing-team=underwriter,partners=broker")
        return {value.strip(): role.strip() for value, _, role in pairs}

    @field_validator("oidc_issuer")
    @classmethod
    def _is_safe_to_trust(cls, issuer: str | None) -> str | None:
        if issuer and not is_private_channel(issuer):
            raise ValueError("give the provider's https:// address, as its tokens have it in `iss`")
        return issuer

    @field_validator("oidc_audience")
    @classmethod
    def _with_its_issuer(cls, audience: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
        if "oidc_issuer" in info.data and bool(audience) != bool(info.data["oidc_issuer"]):
            raise ValueError("set both this and TAILQUOTE_OIDC_ISSUER, or neither")
        return audience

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
