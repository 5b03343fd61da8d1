"""Real data and reference values, which are licensed apart from the project."""

import json
import os
from pathlib import Path

import polars as pl
import pytest

ROOT = Path(__file__).parents[2]


def skip_or_fail(reason):
    """CI has everything, so a skip there hides a fault."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def shared_path(*parts):
    folder = Path(os.environ.get("TAILQUOTE_SHARED", ROOT.parent / "shared"))
    if not (folder / "reference.json").exists():
        skip_or_fail("no reference data: set TAILQUOTE_SHARED to the folder that holds them")
    return folder.joinpath(*parts)


def reference(method):
    return json.loads(shared_path("reference.json").read_text())[method]


def table(name, **options):
    """A clean CSV from the data folder, as the library takes it."""
    frame = pl.read_csv(
        shared_path("data", name), try_parse_dates=True, infer_schema_length=None, **options
    )
    return {column.name: column.to_numpy() for column in frame}
