"""Files that pass each default limit, some of them only once unpacked."""

import zipfile

import polars as pl
import xlsxwriter

MILLION = 1_000_000


def write_oversized(folder):
    (folder / "rows.csv").write_bytes(b"loss\n" + b"1\n" * 40 * MILLION)
    (folder / "columns.csv").write_bytes(b"a," * 40 * MILLION)
    (folder / "rows.json").write_bytes(b"[" + b"{}," * 20 * MILLION + b"{}]")
    pl.select(loss=pl.repeat(0, 50 * MILLION, dtype=pl.Int8)).write_parquet(folder / "rows.parquet")
    with (
        zipfile.ZipFile(folder / "padded.xlsx", "w", zipfile.ZIP_DEFLATED) as archive,
        archive.open("xl/worksheets/sheet1.xml", "w") as sheet,
    ):
        for _ in range(500):
            sheet.write(b" " * MILLION)
    with xlsxwriter.Workbook(folder / "corners.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
