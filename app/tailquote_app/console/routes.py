"""The console's page and files. They hold no data, so they need no key."""

import gzip
import mimetypes
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import anyio
from fastapi import FastAPI, Request, Response
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

from tailquote.method import Progress
from tailquote.records import Record
from tailquote_app.console import sign_on
from tailquote_app.contracts.observations import Observations
from tailquote_app.contracts.routes import Renaming
from tailquote_app.datasets.derived import DerivedRequest
from tailquote_app.datasets.reading import ReadOptions
from tailquote_app.keys.routes import KeyRequest
from tailquote_app.report.page import stylesheet_source
from tailquote_app.selling.order import BROKER_FIELDS, Approval, Binding, Cancellation, Order
from tailquote_app.selling.publication import Publication
from tailquote_app.webhooks.routes import WebhookRequest

_FILES = Path(__file__).with_name("static")


def install(app: FastAPI) -> None:
    # Some systems' tables give scripts a type that browsers refuse for a module.
    mimetypes.add_type("text/javascript", ".js")
    app.state.vega = _VegaBundle()
    app.add_api_route("/", get_console, include_in_schema=False)
    app.add_api_route("/console/forms.json", get_console_forms, include_in_schema=False)
    app.add_api_route("/console/vega.js", get_vega, include_in_schema=False)
    sign_on.install(app)
    app.mount("/console", StaticFiles(directory=_FILES))


def get_console() -> Response:
    # The report is shown in a frame, which inherits this policy.
    policy = (
        f"default-src 'none'; script-src 'self'; style-src 'self' {stylesheet_source()}; "
        "img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'"
    )
    headers = {"Content-Security-Policy": policy, "Referrer-Policy": "no-referrer"}
    return FileResponse(_FILES / "index.html", headers=headers)


@cache
def _forms() -> dict[str, Any]:
    requests: dict[str, type[Record]] = {
        "reading": ReadOptions,
        "derived": DerivedRequest,
        "quote": Order,
        "approval": Approval,
        "binding": Binding,
        "cancellation": Cancellation,
        "observations": Observations,
        "publication": Publication,
        "renaming": Renaming,
        "key": KeyRequest,
        "webhook": WebhookRequest,
    }
    schemas = {name: request.model_json_schema() for name, request in requests.items()}
    return schemas | {"broker_fields": sorted(BROKER_FIELDS)}


def get_console_forms() -> dict[str, Any]:
    """The few schemas that forms are built from, as the whole OpenAPI file is slow to load."""
    return _forms()


async def get_vega(request: Request) -> Response:
    """Vega and Vega-Lite from vl-convert, so that the console and the report draw alike."""
    headers = {"ETag": f'W/"{version("vl-convert-python")}"', "Vary": "Accept-Encoding"}
    if request.headers.get("if-none-match") == headers["ETag"]:
        return Response(status_code=304, headers=headers)
    script = await request.app.state.vega.zipped(request)
    if "gzip" in request.headers.get("accept-encoding", ""):
        headers["Content-Encoding"] = "gzip"
    else:
        script = gzip.decompress(script)
    return Response(script, headers=headers, media_type="text/javascript")


class _VegaBundle:
    """Bundling takes seconds, so it is done once, in a child."""

    def __init__(self) -> None:
        self._lock = anyio.Lock()
        self._zipped = b""

    async def zipped(self, request: Request) -> bytes:
        async with self._lock:
            self._zipped = self._zipped or await request.app.state.service.apart(_bundle)
        return self._zipped


def _bundle(progress: Progress) -> bytes:
    import vl_convert

    return gzip.compress(vl_convert.javascript_bundle().encode())  # type: ignore[call-arg]
