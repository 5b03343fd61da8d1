"""Measures an ods workbook before it is opened, and gathers its markup on the way."""

from itertools import product
from xml.parsers import expat

from tailquote_app.datasets.reading.area import Area
from tailquote_app.datasets.reading.limits import Limits
from tailquote_app.datasets.reading.workbooks.markup import Markup


class OdsScan:
    """Follows the repeat counts by which one element stands for many rows or cells."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.rows = self.column = self.widest = self.row_repeats = self.copies = self.text = 0
        self.sheets: list[Markup] = []

    def measure(self, xml: bytes) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._open
        parser.CharacterDataHandler = lambda text: self._add_text(len(text))
        parser.Parse(xml, True)

    def _open(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.rows = self.widest = 0
            self.sheets.append(Markup())
        elif tag == "table:table-row":
            self.row_repeats = abs(int(attributes.get("table:number-rows-repeated", 1)))
            self.rows += self.row_repeats
            self.column = 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            repeats = abs(int(attributes.get("table:number-columns-repeated", 1)))
            self.column += repeats
            self.copies = 0
            if any(name.startswith("office:") for name in attributes):
                self.copies = repeats * self.row_repeats
                self.widest = max(self.widest, self.column)
                self.limits.check_area(self.rows, self.widest)
                self._add_text(len(attributes.get("office:string-value", "")))
                self._add_markup(attributes, repeats)
        elif tag == "text:s":
            self._add_text(abs(int(attributes.get("text:c", 1))))

    def _add_markup(self, attributes: dict[str, str], repeats: int) -> None:
        top, left = self.rows - self.row_repeats + 1, self.column - repeats + 1
        if (spanned := int(attributes.get("table:number-rows-spanned", 1))) > 1:
            self.sheets[-1].merged.append(Area(top, left, top + spanned - 1, left))
        if currency := attributes.get("office:currency"):
            for row, column in product(range(top, self.rows + 1), range(left, self.column + 1)):
                self.sheets[-1].show(row, column, currency)

    def _add_text(self, length: int) -> None:
        self.text += length * max(self.copies, 1)
        self.limits.check_bytes(self.text, "Unpacked, the text of the workbook")
