"""The rows that only dress a table: repeats of its header, rules and notes."""

import re

import numpy as np

from pgdae_pipeline.ingest.formats.cells import Mask
from pgdae_pipeline.ingest.rows.labelled import Labelled
from pgdae_pipeline.ingest.vocabulary import TOTAL

_DASHES = r"[-=_+| ]*"
_RULE = rf"[-=_+]{{2}}{_DASHES}"
_NOTE = (
    r"(?i)(?:(?:sources?|notes?|notas?|fontes?|obs|nb|remarks?|legend|legenda|filters?|filtros?"
    r"|applied filters|author|user|usuário)\.? ?:"
    r"|(?:generated|exported|printed|created|extracted|updated|gerado|emitido|exportado|extraído)"
    r"(?::| (?:on|at|by|from|em|por)\b)"
    r"|\(?[0-9.,]+ (?:rows?|records?|lines?|linhas?|registros?)\b"
    r"|(?:page|página) [0-9]+\b|end of (?:report|list)|[*#†]+ +[a-z]+ [a-z])(?s:.*)"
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
    lone = data & (table.filled == 1)
    if not lone.any():
        return found
    full = np.flatnonzero(data & ~lone & ~found)
    could_be_data = len(table.needed) < 2 and not grid.layout.wide
    for end in (*np.flatnonzero(repeats), len(data)):
        if not (above := full.searchsorted(end)):
            continue
        last = full[above - 1]
        for count, row in enumerate(last + 1 + np.flatnonzero(lone[last + 1 : end]), 1):
            text = "".join(cells.at(np.array([row]))[0] for cells in table.cells.values())
            if not any(map(str.isalpha, text)) or re.fullmatch(TOTAL, text, re.IGNORECASE):
                continue
            is_apart = grid.lines[row] - grid.lines[last] > count
            is_sentence = _SENTENCE.match(text) is not None
            if not could_be_data:
                found[row] |= is_apart or is_sentence
            elif is_apart and is_sentence:
                found[row] = True
            elif (is_apart or is_sentence) and " " in text and not found[row]:
                cause = "is read as a row, though it may be a note"
                remedy = f"If it is one, leave it out with {grid.wanted.setting('where')}."
                line = int(grid.lines[row])
                grid.layout.warnings.append(grid.wanted.problem(cause, remedy, line, None, text))
    return found
