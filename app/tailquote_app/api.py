"""Assembles the routes into one application."""

from functools import cache, partial

from fastapi import FastAPI
from fastapi.middleware.cors import CORSMiddleware
from fastapi_offline import FastAPIOffline

import tailquote
from tailquote_app.audit import routes as audit
from tailquote_app.charts import routes as charts
from tailquote_app.console import routes as console
from tailquote_app.contracts import routes as contracts
from tailquote_app.datasets import routes as datasets
from tailquote_app.events import routes as events
from tailquote_app.jobs import derived
from tailquote_app.jobs import routes as jobs
from tailquote_app.keys import routes as keys
from tailquote_app.methods import routes as methods
from tailquote_app.portfolio import capacity, risk
from tailquote_app.portfolio import routes as portfolio
from tailquote_app.quotes import batch
from tailquote_app.quotes import routes as quotes
from tailquote_app.report import routes as report
from tailquote_app.service import Service
from tailquote_app.web import failures, operations
from tailquote_app.web.front import Front
from tailquote_app.web.guard import Guard
from tailquote_app.web.metrics import Metrics
from tailquote_app.web.openapi import describe
from tailquote_app.webhooks import routes as webhooks

_DESCRIPTION = """\
Designs, calibrates and quotes parametric and heavy-tail insurance covers.

Upload a dataset, calibrate a contract on it, then quote that contract. Amounts stay in the data's
unit. Read `warnings` in every answer: they say where the data cannot support a figure.
"""

# Quotes come first, because routes are tried in order.
_ROUTERS = (
    quotes.router,
    batch.router,
    portfolio.router,
    risk.router,
    capacity.router,
    datasets.router,
    jobs.router_for("calibration"),
    jobs.router_for("analysis"),
    derived.router,
    contracts.router,
    charts.router,
    report.router,
    methods.router,
    events.router,
    webhooks.router,
    keys.router,
    audit.router,
    operations.router,
)


def routes_only() -> FastAPI:
    """The application with no database behind it, which is enough for its OpenAPI file."""
    app = FastAPIOffline(
        title="Tailquote",
        version=tailquote.__version__,
        description=_DESCRIPTION,
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
        swagger_ui_parameters={"validatorUrl": None, "defaultModelsExpandDepth": 0},
    )
    for router in _ROUTERS:
        app.include_router(router)
    console.install(app)
    app.openapi = cache(partial(describe, app))  # type: ignore[method-assign]
    failures.install(app)
    return app


def create_app(service: Service) -> FastAPI:
    app = routes_only()
    app.state.service = service
    app.state.metrics = Metrics(service)
    app.add_middleware(Guard, service=service, metrics=app.state.metrics)
    if service.settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=service.settings.cors_origins,
            allow_methods=["GET", "HEAD", "POST", "DELETE"],
            allow_headers=["Authorization", "Idempotency-Key", "Prefer", "X-Request-Id"],
            expose_headers=[
                "Content-Disposition",
                "Idempotent-Replayed",
                "Location",
                "Retry-After",
                "X-Request-Id",
            ],
        )
    app.add_middleware(Front, root_path=service.settings.root_path)
    return app
