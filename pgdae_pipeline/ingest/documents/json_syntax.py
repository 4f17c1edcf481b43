"""Strict JSON, and the line of each of its values."""

import json
import re
from collections.abc import Iterator
from typing import Any

from pgdae_pipeline.ingest.documents.yaml_syntax import MAX_DEPTH, KeyPath
from pgdae_pipeline.problems import InputError, Problem

_TOKEN = re.compile(r'("(?:[^"\\]|\\.)*+")([ \t]*+(?=\s*:))?|[\[\]{},\n]|[^\s\[\]{},:"]+')
_NOT_FINITE = ("NaN", "Infinity", "-Infinity")


def parse_json(file: str, text: str) -> Any:
    """The data, or an InputError for bad syntax, a repeated key, NaN or infinity."""
    # The parser is fast but knows no lines: it only notes that the slow scan will find a fault.
    suspects: list[object] = []

    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        content = dict(pairs)
        if len(content) < len(pairs):
            suspects.append(pairs)
        return content

    try:
        data = json.loads(text, object_pairs_hook=mapping, parse_constant=suspects.append)
    except json.JSONDecodeError as error:
        raise InputError([_syntax_problem(file, error)]) from None
    except RecursionError:
        raise InputError([Problem(file, "is nested too deeply")]) from None
    except ValueError:
        raise InputError([Problem(file, "has a number with thousands of digits")]) from None
    if suspects:
        raise InputError(_located_faults(file, text))
    return data


def json_lines(text: str) -> Iterator[tuple[KeyPath, int]]:
    """The line of each key path in valid JSON."""
    return ((path, line) for path, line, _ in _values(text))


def _values(text: str) -> Iterator[tuple[KeyPath, int, str]]:
    """Each value's key path, line and first token."""
    path: list[str | int] = []
    line = 1
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token == "\n":
            line += 1
        elif token in ("]", "}"):
            path.pop()
        elif token == ",":
            if isinstance(path[-1], int):
                path[-1] += 1
        elif match[2] is not None:
            path[-1] = json.loads(match[1])
        else:
            if len(path) <= MAX_DEPTH:
                yield tuple(path), line, token
            if token in ("[", "{"):
                path.append(0 if token == "[" else "")


def _located_faults(file: str, text: str) -> list[Problem]:
    problems = []
    first_lines: dict[KeyPath, int] = {}
    repeated: KeyPath | None = None
    for path, line, token in _values(text):
        if token in _NOT_FINITE:
            remedy = "Give a number, or null where the key allows it."
            problems.append(Problem(file, "is not a finite number", line, None, token, remedy))
        # What lies inside a repeated key repeats too, and is no news.
        if path in first_lines and path[: len(repeated or ())] != repeated:
            repeated = path
            remedy = f"It is also on line {first_lines[path]}; keep one."
            problems.append(Problem(file, "duplicate key", line, None, str(path[-1]), remedy))
        first_lines.setdefault(path, line)
    return problems or [Problem(file, "is nested too deeply")]


def _syntax_problem(file: str, error: json.JSONDecodeError) -> Problem:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    if not after.strip():
        remedy = "The file stops short: it may have been cut off."
    elif after.startswith(("/", "#")):
        remedy = "JSON allows no comments."
    elif re.match(r",\s*[]}]", before[-1:] + after) or re.match(r",\s*[]}]", after):
        remedy = "Remove the comma after the last entry."
    else:
        remedy = "Check commas, brackets and double quotes here."
    cause = f"is not valid JSON ({error.msg.removesuffix(' at')})"
    shown = after.partition("\n")[0].strip() or None
    return Problem(file, cause, error.lineno, str(error.colno), shown, remedy)
