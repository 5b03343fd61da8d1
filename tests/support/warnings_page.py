"""`make openapi` also writes the docs' table of warnings, from the catalogue."""

from tailquote.warning_codes import AREAS, severity
from tests.support.shared import ROOT

PAGE = ROOT / "docs" / "warnings.md"
INTRODUCTION = """# Warnings

A warning has a stable `code`, a `message` that gives the figures and the remedy, and a `severity`.

| Severity | Meaning |
|---|---|
| `note` | It says how something was read or chosen. |
| `caution` | A figure may be wrong, and a person should look. |

A code that is not on this page is a `caution`. The warnings of a contract are repeated on each of
its quotes. `make openapi` writes this page from `services/tailquote/warning_codes/`.
"""


def page():
    parts = [INTRODUCTION]
    for area in AREAS:
        meanings = sorted((area.NOTES | area.CAUTIONS).items())
        rows = "".join(f"| `{code}` | {severity(code)} | {text} |\n" for code, text in meanings)
        heading = area.__doc__.rstrip(".")
        parts.append(f"## {heading}\n\n| Code | Severity | Meaning |\n|---|---|---|\n{rows}")
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
