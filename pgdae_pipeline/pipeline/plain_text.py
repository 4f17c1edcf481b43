"""Users' text, and figures, as they may be shown on a terminal or logged to one."""

import json
import re

_BEYOND_ASCII = re.compile(r"[^\x00-\x7e]")


def printable(text: str) -> str:
    """On one line, with nothing that a terminal would obey."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def printable_lines(text: str) -> str:
    """The same for a message that has line ends of its own."""
    return "\n".join(map(printable, text.split("\n")))


def percent(share: float, decimals: int = 1) -> str:
    """With as many more decimals as it takes not to pass for 100%."""
    while share < 1 and round(100 * share, decimals) >= 100 and decimals < 15:
        decimals += 1
    return f"{share:.{decimals}%}"


def inert_json(text: str) -> str:
    """The same JSON, with escapes also for the control characters that it allows bare."""
    if text.isprintable():
        return text
    return _BEYOND_ASCII.sub(lambda m: m[0] if m[0].isprintable() else json.dumps(m[0])[1:-1], text)
