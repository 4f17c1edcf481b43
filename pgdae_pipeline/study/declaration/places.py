"""Positions in study.yaml, so that a fault found late can still name its line."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from pgdae_pipeline.ingest.documents.document import Document
from pgdae_pipeline.ingest.spelling import closest
from pgdae_pipeline.problems import Problem

NAMES_SHOWN = 8


@dataclass(frozen=True)
class Place:
    document: Document
    keys: tuple[str | int, ...] = ()

    def __truediv__(self, key: str | int) -> "Place":
        return self.within([key])

    def within(self, keys: Iterable[str | int]) -> "Place":
        return Place(self.document, (*self.keys, *keys))

    def problem(self, cause: str, value: object = None, remedy: str | None = None) -> Problem:
        text = None if value is None else str(value)
        return self.document.problem(self.keys, cause, text, remedy)

    def unknown(self, what: str, name: str, known: Collection[str]) -> Problem:
        if guess := closest(name, known):
            remedy = f"Did you mean {guess!r}?"
        else:
            remedy = f"Use one of {listing(known)}." if known else "There are none."
        return self.problem(f"unknown {what}", name, remedy)


def listing(names: Iterable[str]) -> str:
    """Names for a message; a long list is cut short."""
    names = list(names)
    shown, hidden = ", ".join(names[:NAMES_SHOWN]), len(names) - NAMES_SHOWN
    return f"{shown} and {hidden:,} more" if hidden > 0 else shown
