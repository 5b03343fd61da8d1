"""Reads workbooks, and has LibreOffice work out their formulas."""

import io
import re
import shutil
import subprocess
import zipfile

import fastexcel

from tests.support.shared import skip_or_fail


def fetch(caller, path, **query):
    answer = caller.get(path, params={"format": "xlsx", **query})
    assert answer.status_code == 200, answer.text
    assert answer.headers["content-type"].endswith("spreadsheetml.sheet")
    assert answer.headers["content-disposition"].endswith(".xlsx")
    return answer.content


def tables(content):
    """Name → polars frame."""
    book = fastexcel.read_excel(content)
    return {name: book.load_sheet(name).to_polars() for name in book.sheet_names}


def facts(frame):
    """A sheet of fields. Its values are of mixed kinds, so they are read as text."""
    return dict(zip(frame["Field"], frame["Value"], strict=True))


def markup(content):
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        return "".join(book.read(name).decode() for name in book.namelist() if "theme" not in name)


def edited(content, pattern, replacement):
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(changed, "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(pattern, replacement, old.read(name).decode()))
    return changed.getvalue()


def recalculated(books, folder):
    """Name → tables. Each formula's saved result is taken out first, so none can pass by it."""
    program = shutil.which("soffice") or skip_or_fail("LibreOffice is not installed")
    for name, content in books.items():
        (folder / f"{name}.xlsx").write_bytes(edited(content, r"</f><v>[^<]*</v>", "</f>"))
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    options = ["--headless", "--convert-to", "xlsx", "--outdir", "done"]
    files = [f"{name}.xlsx" for name in books]
    subprocess.run(
        [program, profile, *options, *files], cwd=folder, capture_output=True, check=True
    )
    return {name: tables((folder / "done" / f"{name}.xlsx").read_bytes()) for name in books}
