"""The sites of a hurricane or earthquake quote, as its report lists them."""

from collections.abc import Mapping
from typing import Any

from tailquote.errors import amount
from tailquote_app.report.parts import SummaryTable
from tailquote_app.report.text import NOTHING


def site_table(terms: Mapping[str, Any]) -> SummaryTable | None:
    if not (sites := terms.get("sites")):
        return None
    rows = tuple(
        (
            str(number),
            site["name"] or NOTHING,
            f"{site['latitude']:.10g}",
            f"{site['longitude']:.10g}",
            amount(site["sum_insured"]),
        )
        for number, site in enumerate(sites, 1)
    )
    header = ("Site", "Name", "Latitude", "Longitude", "Sum insured")
    return SummaryTable(title="Sites", header=header, rows=rows)
