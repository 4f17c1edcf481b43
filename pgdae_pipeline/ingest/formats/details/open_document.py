"""The details of an .ods workbook."""

import io
import zipfile
from functools import cached_property
from xml.etree.ElementTree import Element, iterparse

from pgdae_pipeline.ingest.formats.details.reader import DetailsReader
from pgdae_pipeline.ingest.formats.sheets import Place, SheetDetails

Merged = list[tuple[Place, Place]]
# A row or a cell is repeated to the sheet's end to say that the rest is empty.
_MOST_REPEATS = 10_000


class OdsReader(DetailsReader):
    def of(self, sheet: str) -> SheetDetails:
        return self._sheets[sheet][0]

    def merged(self, sheet: str) -> Merged:
        return self._sheets[sheet][1]

    @cached_property
    def _sheets(self) -> dict[str, tuple[SheetDetails, Merged]]:
        sheets = {}
        details, row = SheetDetails(), 0
        merged: Merged = []
        with zipfile.ZipFile(io.BytesIO(self.content)).open("content.xml") as xml:
            for _, element in iterparse(xml):
                tag = element.tag.rpartition("}")[2]
                if tag == "table-row":
                    row = _add_row(element, row, details, merged)
                    element.clear()
                elif tag == "table":
                    sheets[_facts(element).get("name", "")] = details, merged
                    details, merged, row = SheetDetails(), [], 0
        return sheets


def _add_row(element: Element, first: int, details: SheetDetails, merged: Merged) -> int:
    """Note a row's details, and give the number of the next."""
    own = _facts(element)
    end = first + int(own.get("number-rows-repeated", 1))
    rows = range(first, min(end, first + _MOST_REPEATS))
    if own.get("visibility", "visible") != "visible":
        details.hidden_rows += rows
    column = 0
    for cell in element:
        facts = _facts(cell)
        columns = range(column, column + int(facts.get("number-columns-repeated", 1)))
        column = columns.stop
        kinds = {value for key, value in cell.items() if key.endswith("}value-type")}
        if not kinds and "formula" not in facts:
            continue
        places = [(row, n) for row in rows for n in columns[:_MOST_REPEATS]]
        text = "".join(cell.itertext())
        if "error" in kinds:
            details.errors |= dict.fromkeys(places, text if text.startswith("#") else "#VALUE!")
        elif "percentage" in kinds:
            details.formats |= dict.fromkeys(places, "%")
        elif "float" in kinds and text.isdigit() and text.startswith("0"):
            details.formats |= dict.fromkeys(places, "0" * len(text))
        elif not kinds and not len(cell):
            details.uncalculated += places
        if (height := int(facts.get("number-rows-spanned", 1))) > 1:
            merged.append(((first, columns[0]), (first + height - 1, columns[0])))
    return end


def _facts(element: Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.items()}
