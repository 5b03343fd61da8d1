"""`make openapi` writes the list of error codes, then the committed OpenAPI file."""

import json

from tailquote_app.api import routes_only
from tailquote_app.web.openapi import ERROR_CODES
from tests.support import error_codes
from tests.support.shared import ROOT

COMMITTED = ROOT / "docs" / "openapi.json"

if __name__ == "__main__":
    ERROR_CODES.write_text(error_codes.listing(), encoding="utf-8")
    text = json.dumps(routes_only().openapi(), indent=1, ensure_ascii=False)
    COMMITTED.write_text(text + "\n", encoding="utf-8")
