"""Comparing names the way a person would."""

import difflib
import fnmatch
import re
import unicodedata
from collections.abc import Iterable

_ZERO_FRACTION = re.compile(r"(?<=[0-9])[.,]0+$")


def fold(name: str) -> str:
    """A name's letters and digits alone, without case or accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold()))


def choice_word(text: str) -> str:
    """A word such as yes or offshore, folded. That would make 1 of -1, and nothing of a tick."""
    return text.removesuffix(".0") if any(map(str.isdigit, text)) else fold(text) or text


def closest(name: str, candidates: Iterable[str], cutoff: float = 0.7) -> str | None:
    """The candidate that `name` is most likely a slip for, if any is near."""
    folded = {fold(candidate): candidate for candidate in candidates}
    matches = difflib.get_close_matches(fold(name), folded, n=1, cutoff=cutoff)
    return folded[matches[0]] if matches else None


def without_zeros(label: str) -> str:
    """An id without the zeros that ERP systems put in front, and the `.0` of a spreadsheet."""
    if label.endswith("0"):
        label = _ZERO_FRACTION.sub("", label)
    return label.lstrip("0") or label[:1]


def loose(label: str) -> str:
    """What is left of an id without such zeros, case, doubled spaces and a full stop."""
    return " ".join(without_zeros(label).casefold().split()).removesuffix(".")


def words(name: str) -> list[str]:
    """A name's words and numbers, without case or accents."""
    return [fold(word) for word in re.findall(r"[0-9]+|[^\W0-9_]+", name)]


def matching(pattern: str, names: Iterable[str]) -> list[str]:
    """The names that fit a pattern with `*` and `?`, in any case. Brackets are just brackets."""
    pattern = pattern.casefold().replace("[", "[[]")
    return [name for name in names if fnmatch.fnmatchcase(name.casefold(), pattern)]


def quoted(names: Iterable[str], limit: int = 12) -> str:
    """Names for a message; a long list is cut short."""
    shown = [repr(name[:40]) for name in names]
    return ", ".join(shown[:limit]) + (", ..." if len(shown) > limit else "")
