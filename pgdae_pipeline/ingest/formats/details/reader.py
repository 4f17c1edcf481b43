"""What the readers of each format's details have in common."""

import re
from abc import ABC, abstractmethod

from pgdae_pipeline.ingest.formats.sheets import Place, SheetDetails

# Excel's own formats, by number.
BUILT_IN_FORMATS = {9: "0%", 10: "0.00%"}


class DetailsReader(ABC):
    """The details of one workbook's sheets."""

    def __init__(self, content: bytes) -> None:
        self.content = content

    @abstractmethod
    def of(self, sheet: str) -> SheetDetails: ...

    def merged(self, sheet: str) -> list[tuple[Place, Place]]:
        """The merged ranges, in a format of which calamine does not give them."""
        return []


def telling_format(code: str) -> str | None:
    """A number format, if it pads with zeros or shows a percentage."""
    if re.fullmatch("00+", code):
        return code
    # A sign is only text in quotes or brackets, or after a backslash. After _ or * it is padding.
    return "%" if "%" in re.sub(r'"[^"]*"|\[[^]]*]|[\\_*].', "", code) else None
