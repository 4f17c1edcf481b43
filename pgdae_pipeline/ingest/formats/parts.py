"""Which sheets of a workbook, or files of an archive, hold a table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from pgdae_pipeline.ingest.formats.cells import Grid
from pgdae_pipeline.ingest.headers.wanted import Wanted
from pgdae_pipeline.ingest.spelling import fold, matching, quoted
from pgdae_pipeline.problems import InputError

Reader = Callable[[], list[Grid]]


@dataclass(frozen=True)
class Part:
    """A sheet or a packed file. `open` gives None if it is empty, or raises Misfit."""

    name: str
    # The name without a folder or an extension.
    title: str
    open: Callable[[Wanted], Reader | None]
    is_visible: bool = True


@dataclass(frozen=True)
class Sheets:
    """The parts that were read, and the other visible ones with whether each has our columns."""

    read: Sequence[str] = ()
    unread: dict[str, bool] = field(default_factory=dict)


@dataclass(frozen=True)
class Contents:
    grids: list[Grid]
    sheets: Sheets = field(default_factory=Sheets)


class Misfit(InputError):
    """A part does not have a table's columns. `score` says how near it came."""

    score = 0


def read_parts(parts: Sequence[Part], wanted: Wanted, noun: str = "sheet") -> Contents:
    """The stated parts, else the one named after the table, else the one that has its columns."""

    def within(part: Part) -> Wanted:
        return replace(wanted, sheet=f"{noun} {part.name}") if len(parts) > 1 else wanted

    visible = [part for part in parts if part.is_visible]
    stated = _stated(parts, wanted, noun)
    named = stated or [part for part in parts if fold(part.title) == wanted.table]
    readers: dict[str, Reader] = {}
    misfits = []
    for part in named or visible:
        try:
            if reader := part.open(within(part)):
                readers[part.name] = reader
        except Misfit as misfit:
            # A pattern may also fit a cover sheet, but a sheet of data must not be lost.
            if stated and (misfit.score or part.name in wanted.options.sheet):
                raise
            misfits.append(misfit)
    if not readers:
        raise max(misfits, key=lambda m: m.score) if misfits else wanted.refusal("is empty")
    if len(readers) > 1 and not stated:
        remedy = (
            f"Set {wanted.setting('sheet')} to one of {quoted(readers)}, a list, or '*' for all."
        )
        raise wanted.refusal(f"more than one {noun} could be the table {wanted.table}", remedy)
    grids = [replace(grid, part=name) for name, read in readers.items() for grid in read()]
    tried = {part.name for part in named or visible}
    others = (part for part in visible if part.name not in readers)
    unread = {part.name: part.name not in tried and _fits(part, wanted) for part in others}
    return Contents(grids, Sheets(list(readers), unread))


def _stated(parts: Sequence[Part], wanted: Wanted, noun: str) -> list[Part]:
    chosen = set()
    for name in wanted.options.sheet:
        names = [part.name for part in parts if part.name == name]
        if not names and ("*" in name or "?" in name):
            names = matching(name, (part.name for part in parts if part.is_visible))
        elif not names:
            names = [part.name for part in parts if fold(name) == fold(part.title)]
        if not names:
            listed = quoted(part.name for part in parts)
            remedy = f"Set {wanted.setting('sheet')} to one of {listed}."
            raise wanted.refusal(f"has no {noun} {name!r}", remedy)
        chosen.update(names)
    return [part for part in parts if part.name in chosen]


def _fits(part: Part, wanted: Wanted) -> bool:
    try:
        return part.open(wanted) is not None
    except InputError:
        return False
