"""`make openapi` writes the committed OpenAPI file."""

import json

from tailquote_app.api import routes_only
from tests.support.shared import ROOT

COMMITTED = ROOT / "docs" / "openapi.json"

if __name__ == "__main__":
    text = json.dumps(routes_only().openapi(), indent=1, ensure_ascii=False)
    COMMITTED.write_text(text + "\n", encoding="utf-8")
