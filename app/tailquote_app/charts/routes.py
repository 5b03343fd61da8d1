from typing import Any

from fastapi import APIRouter, Response

from tailquote import Terms
from tailquote_app.charts import sources
from tailquote_app.quotes import store as quote_store
from tailquote_app.web.calls import ReaderCall
from tailquote_app.web.lists import Page
from tailquote_app.web.responses import answer

router = APIRouter(prefix="/v1", tags=["Charts and reports"])


class Charts(Page[dict[str, Any]]):
    """Each item is a complete Vega-Lite spec, with its `name`, its title and its data."""


def _listed(specs: list[dict[str, Any]]) -> Response:
    return answer({"data": specs, "has_more": False})


@router.get("/calibrations/{job_id}/charts", response_model=Charts)
def list_calibration_charts(call: ReaderCall, job_id: str) -> Response:
    """The method's charts; none until the job has succeeded."""
    return _listed(sources.of_job(call.database, "calibration", job_id))


@router.get("/analyses/{job_id}/charts", response_model=Charts)
def list_analysis_charts(call: ReaderCall, job_id: str) -> Response:
    """The method's charts; none until the job has succeeded."""
    return _listed(sources.of_job(call.database, "analysis", job_id))


@router.get("/contracts/{contract_id}/charts", response_model=Charts)
def list_contract_charts(call: ReaderCall, contract_id: str) -> Response:
    """Its calibration's charts, then its payout by return period with no terms."""
    return _listed(sources.of_contract(call.service, contract_id))


@router.get("/quotes/{quote_id}/charts", response_model=Charts)
def list_quote_charts(call: ReaderCall, quote_id: str) -> Response:
    """Its payout by return period and in each real year, under its terms."""
    row = quote_store.get(call.database, call.caller, quote_id)
    contract = call.service.contracts.load(row.contract_id)
    return _listed(sources.of_terms(contract, Terms.model_validate(row.terms)))
