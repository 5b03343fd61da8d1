"""`?format=xlsx` on a route that otherwise answers JSON."""

from collections.abc import Sequence
from functools import partial
from typing import Annotated, Any, Literal

from anyio import from_thread
from fastapi import Response
from pydantic import Field

from tailquote_app.web.calls import Call
from tailquote_app.web.responses import download
from tailquote_app.workbooks.sheets import Sheet, write

MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

Format = Annotated[Literal["json", "xlsx"], Field(description="`xlsx` gives an Excel workbook.")]
OR_A_WORKBOOK: dict[int | str, dict[str, Any]] = {
    200: {"content": {MEDIA_TYPE: {"schema": {"type": "string", "format": "binary"}}}}
}

_FEW_CELLS = 5000


def workbook(call: Call, name: str, sheets: Sequence[Sheet]) -> Response:
    """Call it from a worker thread. A large one is written in a child, and slows no request."""
    if sum(len(sheet.rows) * len(sheet.header) for sheet in sheets) <= _FEW_CELLS:
        content = write(sheets)
    else:
        content = from_thread.run(call.service.apart, partial(write, sheets))
    return download(content, f"{name}.xlsx", MEDIA_TYPE)
