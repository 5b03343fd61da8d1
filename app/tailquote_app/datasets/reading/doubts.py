"""Faults of the whole file that could change a price, put on the columns that they may reach."""

from dataclasses import replace

from tailquote.errors import Notice
from tailquote_app.datasets.reading.body import Body
from tailquote_app.datasets.reading.formats.delimited import check_row_lengths
from tailquote_app.datasets.reading.raw import RawTable

NOT_CALCULATED = Notice(
    code="formulas_not_calculated",
    message="Every formula in the workbook was saved as 0 or empty, and was read so. If they have "
    "not been calculated, open the workbook in a spreadsheet, save it and upload it again.",
)

_GUESSED_LAYOUT = {"header_guessed", "no_header", "second_table_left_out", "single_column_guessed"}


def with_file_doubts(body: Body, table: RawTable) -> Body:
    guesses = [warning for warning in table.warnings if warning.code in _GUESSED_LAYOUT]
    doubts = [(c.name, doubt) for c in body.columns for doubt in (*guesses, *table.doubts)]
    if NOT_CALCULATED in table.warnings:
        doubts += [(c.name, NOT_CALCULATED) for c in body.numbers if (c.values == 0).any()]
    if table.reading.delimiter == " ":
        # Nothing marks an empty cell, so the rest of a short row may have moved to the left.
        short = check_row_lengths(table, body.lines)
        doubts += [(column.name, doubt) for column in body.columns for doubt in short]
    last = body.columns[-1]
    if table.cut_cell and table.unended_line == body.lines[-1] and last.type == "number":
        message = (
            f"The file may be cut short: it ends in {table.cut_cell!r}, with no line end and fewer "
            f"decimals than the cells above it in {last.name!r}. Check that row, and that none is "
            "missing after it."
        )
        doubts.append((last.name, Notice(code="possibly_truncated", message=message)))
    columns = [
        c.doubting(*(doubt for name, doubt in doubts if name == c.name)) for c in body.columns
    ]
    return replace(body, columns=columns)
