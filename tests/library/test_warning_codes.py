"""The product's own warning codes are those of the catalogue."""

import ast
from collections import Counter
from functools import cache

from tailquote import Notice
from tailquote.warning_codes import AREAS
from tests.support.shared import ROOT
from tests.support.warnings_page import PAGE, page

CATALOGUE = Counter(code for area in AREAS for code in (*area.NOTES, *area.CAUTIONS))


@cache
def source_nodes():
    files = [*(ROOT / "services").rglob("*.py"), *(ROOT / "app").rglob("*.py")]
    return [
        (path.relative_to(ROOT), node)
        for path in files
        if "warning_codes" not in path.parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
    ]


def written_codes():
    """The expression given as `code` in each `Notice(…)` of the source."""
    for path, node in source_nodes():
        if isinstance(node, ast.Call) and getattr(node.func, "id", None) == "Notice":
            for code in (word.value for word in node.keywords if word.arg == "code"):
                branches = (code.body, code.orelse) if isinstance(code, ast.IfExp) else (code,)
                yield from ((path, branch) for branch in branches)


def test_every_code_that_the_product_gives_is_in_the_catalogue():
    given = {code.value for _, code in written_codes() if isinstance(code, ast.Constant)}
    assert len(given) > 100
    assert given - set(CATALOGUE) == set()


def test_every_code_in_the_catalogue_stands_once_and_is_given_somewhere():
    texts = {node.value for _, node in source_nodes() if isinstance(node, ast.Constant)}
    assert set(CATALOGUE) - texts == set()
    assert set(CATALOGUE.values()) == {1}


def test_severity_comes_from_the_catalogue_and_is_a_caution_for_any_other_code():
    assert Notice(code="depends_on_small_claims", message="").severity == "note"
    assert Notice(code="bounded_tail", message="").severity == "caution"
    assert Notice(code="my_own", message="", severity="note").severity == "caution"
    stored = '{"code": "per_event_basis", "message": ""}'
    assert Notice.model_validate_json(stored).model_dump()["severity"] == "note"


def test_the_docs_table_is_the_catalogue():
    assert PAGE.read_text(encoding="utf-8") == page(), "run `make openapi`"
