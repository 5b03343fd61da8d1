"""What a report says about an analysis."""

import json
from dataclasses import dataclass
from typing import Any

from tailquote.errors import Notice, listing
from tailquote.registry import methods
from tailquote_app.charts import sources
from tailquote_app.jobs import store
from tailquote_app.report import text, verdict
from tailquote_app.report.parts import ResultSummary
from tailquote_app.storage.database import Database


@dataclass(frozen=True)
class AnalysisReport:
    id: str
    title: str
    method: str
    question: str
    warnings: list[Notice]
    summary: ResultSummary
    charts: list[dict[str, Any]]
    provenance: dict[str, str]


def of_analysis(database: Database, job_id: str, summary: ResultSummary) -> AnalysisReport:
    job = store.get(database, "analysis", job_id)
    method = methods()[job.method]
    settings = {
        text.label(name): _setting(value)
        for name, value in job.spec.items()
        if name not in ("method", "name") and value not in (None, [])
    }
    made = job.started_at or job.created_at
    return AnalysisReport(
        id=job.id,
        title=job.name or method.title,
        method=method.title,
        question=method.question,
        warnings=verdict.by_severity(job.warnings),
        summary=summary,
        charts=sources.of_job(database, "analysis", job_id),
        provenance={"Made": f"{made.day} {made:%B %Y, %H:%M} UTC", "By": job.key_id, **settings},
    )


def _setting(value: Any) -> str:
    if isinstance(value, list):
        return listing([_setting(one) for one in value], most=text.LONGEST_LIST)
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
