"""What study.yaml may say about one raw table, under `tables`."""

from collections.abc import Mapping
from pathlib import PureWindowsPath
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field, StrictBool, field_validator

from pgdae_pipeline.model.instance import Frozen, Label


def _name_of_mark(value: object) -> object:
    return {".": "point", ",": "comma"}.get(value, value) if isinstance(value, str) else value


def _known_encoding(name: str) -> str:
    try:
        "a".encode(name)
    except LookupError:
        raise ValueError("unknown encoding; use a name such as utf-8, cp1252 or cp850") from None
    return name


DecimalMark = Annotated[Literal["point", "comma"], BeforeValidator(_name_of_mark)]
DateOrder = Literal["day_first", "month_first", "year_first"]


class TableOptions(Frozen):
    """Where a table is and how to read it. What is left out is worked out from the file."""

    file: Label | None = None
    sheet: Label | None = None
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = None
    delimiter: Annotated[str, Field(pattern=r"^[\t !#-~]$")] | None = None
    # Our column's name -> the file's header, or None to leave that column unread.
    columns: dict[str, Label | None] = Field(default_factory=dict)
    # The value of a column that the file lacks, and of its empty cells.
    defaults: dict[str, StrictBool | Label] = Field(default_factory=dict)
    # Words that stand for an empty cell.
    empty: tuple[Label, ...] = ()
    # Each is one setting for the table, or one for each named column.
    decimal: DecimalMark | dict[str, DecimalMark] | None = None
    date_order: DateOrder | dict[str, DateOrder] | None = None

    @field_validator("file")
    @classmethod
    def _inside_the_folder(cls, file: str | None) -> str | None:
        path = PureWindowsPath(file or "")
        if path.anchor or ".." in path.parts or "\0" in str(path):
            raise ValueError("give a path inside the folder of the study file")
        return file and path.as_posix()

    def named_columns(self) -> list[str]:
        """Every column of ours that these options mention."""
        settings = (self.columns, self.defaults, self.decimal, self.date_order)
        return [name for setting in settings if isinstance(setting, dict) for name in setting]


def for_column(setting: str | Mapping[str, str] | None, column: str) -> str | None:
    """The value that a table-wide or per-column setting gives to one column."""
    return setting.get(column) if isinstance(setting, Mapping) else setting
