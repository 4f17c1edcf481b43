"""Latitudes and longitudes in degrees, minutes and seconds, or with a hemisphere."""

import re

# With the Portuguese leste and oeste.
_SIGNS = {"latitude": {"N": 1, "S": -1}, "longitude": {"E": 1, "L": 1, "W": -1, "O": -1}}
_NUMBER = r"[0-9]+(?:[.,][0-9]+)?"
_ANGLE = re.compile(
    rf"(?P<before>[-+−]|[NSEWLO])? *(?P<degrees>{_NUMBER})"
    rf"(?:(?: *[°º˚:] *| +)(?P<minutes>{_NUMBER})"
    rf"(?:(?: *['′’´:] *| +)(?P<seconds>{_NUMBER}))?)?"
    r" *[°º˚'′’´\"″”]* *(?P<after>[NSEWLO])?"
)


def decimal_degrees(text: str, axis: str) -> float | None:
    """The angle, or None if the text is none or names a hemisphere of the other axis."""
    match = _ANGLE.fullmatch(text.upper())
    if not match:
        return None
    known = _SIGNS[axis] | {"-": -1, "−": -1, "+": 1}
    signs = {known.get(mark) for mark in match.group("before", "after") if mark} or {1}
    written = [part for part in match.group("degrees", "minutes", "seconds") if part]
    parts = [float(part.replace(",", ".")) for part in written]
    sign = signs.pop()
    if signs or not sign or not all(map(str.isdigit, written[:-1])):
        return None
    if any(part >= 60 for part in parts[1:]):
        return None
    angle = sign * sum(part / 60**place for place, part in enumerate(parts))
    # Rounded, so that 22°06' is the very number 22.1.
    return round(angle, 12) if parts[1:] else angle
