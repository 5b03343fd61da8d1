"""The markup of a sheet of an xlsx workbook."""

import posixpath
import re
from collections.abc import Mapping
from contextlib import suppress
from xml.etree import ElementTree

import polars as pl

from tailquote_app.datasets.reading.area import Area, column_number
from tailquote_app.datasets.reading.workbooks.markup import (
    LOCAL_CURRENCY_FORMATS,
    Markup,
    currency_in,
)

Parts = Mapping[str, bytes]
"""The files of an archive, by their names in lower case."""

_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3}[0-9]+:[A-Z]{1,3}[0-9]+)""")


def linked_parts(parts: Parts, links: str) -> dict[str, bytes]:
    """The parts that a workbook links to, by the id of each link."""
    found = {}
    for link in ElementTree.fromstring(parts[links]):
        path = posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))
        found[link.get("Id", "")] = parts.get(path.lstrip("/").lower(), b"")
    return found


def xlsx_markup(parts: Parts, position: int) -> Markup:
    entry = ElementTree.fromstring(parts["xl/workbook.xml"]).findall(".//{*}sheet")[position]
    link = {name.rpartition("}")[2]: value for name, value in entry.items()}["id"]
    sheet = linked_parts(parts, "xl/_rels/workbook.xml.rels")[link]
    markup = Markup()
    for reference in _MERGED.findall(sheet):
        with suppress(ValueError):
            markup.merged.append(Area.parse(reference.decode()))
    if currencies := _currencies_by_style(parts.get("xl/styles.xml")):
        styled = rf"""<(?:\w+:)?c\s[^>]*\bs=["'](?:{"|".join(currencies)})["'][^>]*"""
        tags = pl.Series([sheet.decode(errors="replace")]).str.extract_all(styled)[0]
        cells = tags.str.extract_groups(r"""\br=["']([A-Z]{1,3})([0-9]{1,8})""").struct.unnest()
        cells = cells.with_columns(style=tags.str.extract(r"""\bs=["']([0-9]+)"""))
        for letters, row, style in cells.drop_nulls().iter_rows():
            markup.show(int(row), column_number(letters), currencies[style])
    return markup


def _currencies_by_style(styles: bytes | None) -> dict[str, str]:
    if styles is None:
        return {}
    root = ElementTree.fromstring(styles)
    formats = LOCAL_CURRENCY_FORMATS | {
        int(one.get("numFmtId", 0)): one.get("formatCode", "")
        for one in root.iterfind("{*}numFmts/{*}numFmt")
    }
    return {
        str(style): currency
        for style, one in enumerate(root.iterfind("{*}cellXfs/{*}xf"))
        if (currency := currency_in(formats.get(int(one.get("numFmtId", 0)), "")))
    }
