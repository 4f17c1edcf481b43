"""The rows that only dress a table: repeats of its header, rules and notes."""

import re

import numpy as np

from pgdae_pipeline.ingest.formats.cells import Mask
from pgdae_pipeline.ingest.rows.labelled import Labelled
from pgdae_pipeline.ingest.vocabulary import TOTAL

_DASHES = r"[-=_+| ]*"
_RULE = rf"[-=_+]{_DASHES}"
_NOTE = (
    r"(?i)(?:(?:sources?|notes?|notas?|fontes?|obs|nb|remarks?|legend|legenda|filters?|filtros?"
    r"|applied filters|author|user|usuário)\.? ?:"
    r"|(?:generated|exported|printed|created|extracted|updated|prepared|gerado|emitido|exportado)"
    r"(?::| (?:on|at|by|from|em|por)\b)"
    r"|\(?[0-9.,]+ (?:rows?|records?|lines?|linhas?|registros?)\b"
    r"|(?:page|página) [0-9]+\b|end of (?:report|list)|confiden[tc]ial\b|"
    r"[*#†]+ +[a-z]+ [a-z])(?s:.*)"
)
_SENTENCE = re.compile(r".*(?:: |\w \w+\.$|^[*(†]|(?: \S+){5})")


def header_repeats(table: Labelled) -> Mask:
    grid = table.grid
    repeats = np.ones(len(grid.lines), dtype=bool)
    for position in grid.layout.read_as:
        cells = grid.columns[position]
        repeats &= cells.where(cells.texts.array == grid.layout.headers[position])
    return repeats


def rules(table: Labelled) -> Mask:
    """Rows of nothing but dashes."""
    columns = [table.grid.columns[position] for position in table.grid.layout.read_as]
    found = np.zeros(len(table.grid.lines), dtype=bool)
    for cells in columns:
        found |= cells.matching(_RULE)
    for cells in columns:
        if found.any():
            found &= cells.matching(_DASHES)
    return found


def notes(table: Labelled, data: Mask, repeats: Mask) -> Mask:
    """Text that is no row of the table. Under it, or between pages, less evidence will do."""
    grid = table.grid
    found = np.zeros_like(data)
    for name, cells in table.labels.items():
        if (is_note := cells.matching(_NOTE)).any():
            found |= is_note & (table.filled <= 2) & ~table.is_listed(name) & data
    # The title of a page may have several cells, but never all that a row needs.
    is_scant = data & (table.filled <= (max(len(table.needed) - 1, 1) if repeats.any() else 1))
    full = np.flatnonzero(data & ~is_scant & ~found)
    if not len(full) and data.any():
        # In a table of one column, only an empty row sets a note apart.
        rows = np.flatnonzero(data)
        full = rows[: np.append(np.diff(grid.lines[rows]) > 1, True).argmax() + 1]
    for end in (*np.flatnonzero(repeats), len(data)) if is_scant.any() else ():
        if not (above := full.searchsorted(end)):
            continue
        last = full[above - 1]
        for count, row in enumerate(last + 1 + np.flatnonzero(is_scant[last + 1 : end]), 1):
            is_apart = grid.lines[row] - grid.lines[last] > count
            if not found[row] and (table.filled[row] == 1 or (is_apart and end < len(data))):
                found[row] = _is_note(table, row, is_apart)
    return found


def _is_note(table: Labelled, row: int, is_apart: bool) -> bool:
    """Judge a row under the table that has next to nothing in it."""
    grid = table.grid
    texts = [cells.at(np.array([row]))[0] for cells in table.cells.values()]
    text = " ".join(filter(None, texts))
    if not any(map(str.isalpha, text)) or re.fullmatch(TOTAL, text, re.IGNORECASE):
        return False
    is_sentence, words = _SENTENCE.match(text) is not None, len(text.split())
    if len(table.needed) > 1 or grid.layout.wide:
        return is_apart or is_sentence or words > 2
    # Here a name alone makes a good row.
    if is_apart and is_sentence:
        return True
    if is_sentence or (is_apart and words > 1):
        cause = "is read as a row, though it may be a note"
        remedy = f"If it is one, leave it out with {grid.wanted.setting('where')}."
        line = int(grid.lines[row])
        grid.layout.warnings.append(grid.wanted.problem(cause, remedy, line, None, text))
    return False
