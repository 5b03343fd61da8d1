"""Which charts a job, a contract and a quote have."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from tailquote import Contract, TailquoteError, Terms
from tailquote.figures import Figure
from tailquote.pricing import by_year_figure, exceedance_figure
from tailquote_app.jobs import store as job_store
from tailquote_app.jobs.context import JobContext
from tailquote_app.service import Service
from tailquote_app.storage.database import Database, by_id, fetch
from tailquote_app.storage.rows import JobKind
from tailquote_app.storage.tables import contracts, jobs
from tailquote_app.wording import money_unit

Spec = dict[str, Any]


def of_job(database: Database, kind: JobKind, job_id: str) -> list[Spec]:
    context = JobContext.of(database, job_id, job_store.value(database, kind, job_id, jobs.c.spec))
    figures = job_store.value(database, kind, job_id, jobs.c.figures)
    return _draw(map(Figure.model_validate, context.named(figures or [])), context.money)


def of_contract(service: Service, contract_id: str, terms: Terms | None = None) -> list[Spec]:
    """The calibration's charts, then the exceedance curve under `terms`."""
    with service.database.read() as connection:
        query = by_id(contracts, contracts.c.calibration_id)
        job_id = fetch(connection, query, contract_id, "contract")["calibration_id"]
    own = of_terms(service.contracts.load(contract_id), terms or Terms())
    # The map of a quote's sites stands in place of the calibration's.
    redrawn = {spec["name"] for spec in own if "projection" in spec}
    calibrated = of_job(service.database, "calibration", job_id)
    return [spec for spec in calibrated if spec["name"] not in redrawn] + own


def of_terms(contract: Contract, terms: Terms) -> list[Spec]:
    """The map, the exceedance curve and the real years, where the cover has them."""
    figures: list[Figure] = []
    with suppress(TailquoteError):
        figures += contract.covering(terms.exposure).figures()
    for figure in (exceedance_figure, by_year_figure):
        with suppress(TailquoteError):
            figures.append(figure(contract, terms))
    return _draw(figures, money_unit(contract.currency, contract.unit))


def _draw(figures: Iterable[Figure], money: str) -> list[Spec]:
    # Altair takes half a second to import, which the server's start should not pay.
    from tailquote_app.charts.rendering import to_vega_lite

    specs = (to_vega_lite(figure, money) for figure in figures)
    return [spec for spec in specs if spec["data"]["values"]]
