"""Finds every error code in the source, for the list that the OpenAPI file gives."""

import ast
import re
from typing import get_args

from tailquote import TailquoteError
from tailquote_app import errors
from tailquote_app.problems import Problem
from tailquote_app.storage.rows import QuoteStatus
from tests.support.shared import ROOT

_CODE = re.compile(r"[a-z]+(_[a-z0-9]+)*")
_RAISES = re.compile(r"Error\(|refuse\(|Problem\.plain\(")
# No call spells these out.
_COMPOSED = {
    (400, "unreadable_body"),
    (404, "not_found"),
    (405, "method_not_allowed"),
    *((409, f"quote_{status}") for status in get_args(QuoteStatus)),
    (422, "ambiguous_dates"),
    (422, "ambiguous_numbers"),
}


def _spelt(node):
    """The codes in a text, or in a choice between texts."""
    if isinstance(node, ast.IfExp):
        return _spelt(node.body) + _spelt(node.orelse)
    is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
    return [node.value] if is_text and _CODE.fullmatch(node.value) else []


def _raised_by(call):
    name = getattr(call.func, "id", None) or getattr(call.func, "attr", "")
    if len(call.args) < 2 or name == "SetupError":
        return []
    first, second = call.args[:2]
    if name == "plain":
        return [(first.value, code) for code in _spelt(second)]
    if name == "refuse":
        return [(422, code) for code in _spelt(second)]
    kind = getattr(errors, name, TailquoteError)
    codes = _spelt(first) if name.endswith("Error") else []
    return [(Problem.of(kind(code, "")).status, code) for code in codes]


def listing():
    """A line for each: its HTTP status, then the code."""
    found = set(_COMPOSED)
    for path in (*(ROOT / "services").rglob("*.py"), *(ROOT / "app").rglob("*.py")):
        source = path.read_text(encoding="utf-8")
        if path.parent.name != "cli" and _RAISES.search(source):
            calls = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call))
            found.update(pair for call in calls for pair in _raised_by(call))
    return "".join(f"{status} {code}\n" for status, code in sorted(found))
