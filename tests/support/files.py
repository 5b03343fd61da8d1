"""Writes tables as spreadsheets and people do, and reads them back."""

import csv
import datetime as dt
import io
import zipfile
from dataclasses import dataclass
from xml.sax.saxutils import escape

import pytest
import xlsxwriter

from tailquote import InputError
from tailquote_app.datasets.reading import Limits, ParsedFile, ReadOptions, StoredTable, read_file


@dataclass
class Read:
    parsed: ParsedFile
    table: StoredTable

    @property
    def columns(self):
        rows = self.table.rows(0, self.table.row_count)
        return {name: [row[name] for row in rows] for name in self.table}

    @property
    def codes(self):
        return [warning.code for warning in self.parsed.warnings]


def read(content, limits=None, **options):
    content = content.encode() if isinstance(content, str) else content
    parsed = read_file(content, ReadOptions(**options), limits or Limits())
    return Read(parsed, StoredTable(parsed.parquet))


def refusal(content, limits=None, **options):
    with pytest.raises(InputError) as caught:
        read(content, limits, **options)
    return caught.value


def delimited(rows, delimiter=",", line_end="\n", quoting=csv.QUOTE_MINIMAL):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=line_end, quoting=quoting).writerows(rows)
    return text.getvalue()


def number_text(value, decimals, mark=".", group=""):
    return f"{value:,.{decimals}f}".translate({ord(","): group, ord("."): mark})


def xlsx(sheets, hidden=()):
    """`sheets` maps each name to its rows, or to cells by (row, column)."""
    file = io.BytesIO()
    options = {"in_memory": True, "default_date_format": "dd/mm/yyyy"}
    with xlsxwriter.Workbook(file, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if not isinstance(rows, dict):
                rows = {(r, c): cell for r, row in enumerate(rows) for c, cell in enumerate(row)}
            for (row, column), cell in rows.items():
                sheet.write(row, column, cell)
            if name in hidden:
                sheet.hide()
    return file.getvalue()


def zipped(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def ods_cell(cell, attributes=""):
    if cell is None:
        return f"<table:table-cell {attributes}/>"
    if isinstance(cell, dt.date):
        attributes += f' office:value-type="date" office:date-value="{cell}"'
    elif isinstance(cell, str):
        attributes += ' office:value-type="string"'
    else:
        attributes += f' office:value-type="float" office:value="{cell!r}"'
    return f"<table:table-cell {attributes}><text:p>{escape(str(cell))}</text:p></table:table-cell>"


def ods(sheets):
    """`sheets` maps each name to its rows, or to their XML."""
    tables = ""
    for name, rows in sheets.items():
        if not isinstance(rows, str):
            cells = ("".join(map(ods_cell, row or [None])) for row in rows)
            rows = "".join(f"<table:table-row>{row}</table:table-row>" for row in cells)
        tables += f'<table:table table:name="{name}">{rows}</table:table>'
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "manifest")
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": f"<manifest:manifest {spaces}></manifest:manifest>",
            "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f"{tables}</office:spreadsheet></office:body></office:document-content>",
        }
    )
