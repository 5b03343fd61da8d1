from functools import partial

from fastapi import APIRouter, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import HTMLResponse

from tailquote_app.contracts import store as contract_store
from tailquote_app.errors import NotFoundError
from tailquote_app.jobs import store as job_store
from tailquote_app.jobs.context import JobContext
from tailquote_app.quotes import store as quote_store
from tailquote_app.quotes.schemas import show
from tailquote_app.report import page, slip, verdict
from tailquote_app.report.analysis import AnalysisReport, of_analysis
from tailquote_app.report.book import summarise_book
from tailquote_app.report.content import Report, Row, gather
from tailquote_app.report.parts import ResultSummary
from tailquote_app.report.summary import lead_with_price, summarise
from tailquote_app.storage.rows import JobKind
from tailquote_app.storage.tables import jobs
from tailquote_app.web.calls import AnyCall, Call, ReaderCall
from tailquote_app.web.responses import produces

router = APIRouter(prefix="/v1", tags=["Charts and reports"])

_PAGE = produces("text/html", "One self-contained, printable page.")


@router.get("/contracts/{contract_id}/report", **_PAGE)
async def get_contract_report(call: ReaderCall, contract_id: str) -> Response:
    """Terms, premium and interval, warnings, results, scorecard, charts and provenance."""
    return await _report(call, contract_id)


@router.get("/quotes/{quote_id}/report", **_PAGE)
async def get_quote_report(call: ReaderCall, quote_id: str) -> Response:
    """Its contract's report, with this quote's terms and its stored figures."""
    row = await run_in_threadpool(quote_store.get, call.database, call.caller, quote_id)
    return await _report(call, row.contract_id, show(call.caller, row))


@router.get("/quotes/{quote_id}/slip", **_PAGE)
def get_quote_slip(call: AnyCall, quote_id: str) -> Response:
    """For a broker's client: insured, period, cover, payout table, premium and validity."""
    content = slip.gather(call.service, quote_store.get(call.database, call.caller, quote_id))
    headers = {"Content-Security-Policy": page.policy()}
    return HTMLResponse(page.render_slip(content), headers=headers)


@router.get("/analyses/{job_id}/report", **_PAGE)
async def get_analysis_report(call: ReaderCall, job_id: str) -> Response:
    """Results, warnings, charts and the request."""
    summary = await run_in_threadpool(_summary, call, "analysis", job_id)
    return await _page(call, await run_in_threadpool(of_analysis, call.database, job_id, summary))


async def _report(call: Call, contract_id: str, quote: Row | None = None) -> Response:
    return await _page(call, await run_in_threadpool(gather, call.service, contract_id, quote))


async def _page(call: Call, report: Report | AnalysisReport) -> Response:
    html = await call.service.apart(partial(page.render, report))
    return HTMLResponse(html, headers={"Content-Security-Policy": page.policy()})


@router.get("/calibrations/{job_id}/summary")
def get_calibration_summary(call: ReaderCall, job_id: str) -> ResultSummary:
    """The result as labelled figures and tables, for showing to a person."""
    return _summary(call, "calibration", job_id)


@router.get("/analyses/{job_id}/summary")
def get_analysis_summary(call: ReaderCall, job_id: str) -> ResultSummary:
    """The result as labelled figures and tables, for showing to a person."""
    return _summary(call, "analysis", job_id)


def _summary(call: Call, kind: JobKind, job_id: str) -> ResultSummary:
    job = job_store.get(call.database, kind, job_id)
    if job.result is None:
        raise NotFoundError("no_result", f"This {kind} has not succeeded. Read its `status`.")
    context = JobContext.of(call.database, job_id, job.spec)
    if job.method == "portfolio_risk":
        summary = summarise_book(job.result, context.money)
        advice = verdict.of_book(job.result)
    else:
        summary = summarise(job.method, context.named(job.result), context.money)
        advice = verdict.of_analysis(summary)
    if job.contract_id:
        with call.database.read() as connection:
            contract = contract_store.read(connection, call.caller, job.contract_id)
        advice = verdict.of_contract(
            contract.price,
            contract.currency,
            contract.unit,
            takes_sites=bool(job.spec.get("rings")),
        )
        if contract.price:
            summary = lead_with_price(summary, contract.price)
    has_table = job_store.value(call.database, kind, job_id, jobs.c.download.is_not(None))
    lead = f"{verdict.of_choice(job.result)} {advice} {verdict.on_cautions(job.warnings)}".strip()
    return summary.replace(verdict=lead or None, has_download=has_table)
