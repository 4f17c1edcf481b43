"""YAML as its author meant it, built from PyYAML's events.

PyYAML's own loader turns `NO` into false and `007` into 7, leaves `1e-4` as text, and keeps
the last of two equal keys. Here a doubtful value stays text, for the model's types to decide.
"""

import re
from collections.abc import Iterator
from typing import Any, Self

import yaml

from pgdae_pipeline.problems import InputError, Problem

MAX_DEPTH = 30
MAX_VALUES = 1_000_000

KeyPath = tuple[str | int, ...]

_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,29}")
_DECIMAL = re.compile(r"[-+]?((0|[1-9][0-9]{0,29})(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")


class _Decimal(float):
    """A number that keeps its spelling, so that `1.10` given as an id is not `1.1`."""

    _text: str

    def __new__(cls, text: str) -> Self:
        number = super().__new__(cls, text)
        number._text = str(text)
        return number

    def __str__(self) -> str:
        return self._text

    __repr__ = __str__


def parse_yaml(file: str, text: str) -> tuple[Any, dict[KeyPath, int]]:
    """The data, and the line of each key path."""
    # Text pasted from a web page has no-break spaces where YAML needs plain ones.
    text = text.replace("\xa0", " ")
    if control := re.search(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]", text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError([Problem(file, "has a control character", line, value=control[0])])
    builder = _Builder(file, yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)))
    try:
        data = builder.document()
    except yaml.MarkedYAMLError as error:
        builder.problems.append(_syntax_problem(file, text, error))
    if builder.problems:
        raise InputError(builder.problems)
    return data, builder.lines


def _syntax_problem(file: str, text: str, error: yaml.MarkedYAMLError) -> Problem:
    lines = text.split("\n")
    number = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
    cause = f"is not valid YAML ({error.problem})"
    if re.match(r" *\t", lines[number]):
        remedy = "Indent with spaces, not tabs."
    elif error.context_mark and error.context_mark.line < number:
        remedy = f"Check indentation, brackets and quotes from line {error.context_mark.line + 1}."
    else:
        remedy = "Check the indentation, and put text that has : * @ or # in quotes."
    return Problem(file, cause, number + 1, value=lines[number].strip() or None, remedy=remedy)


class _Builder:
    def __init__(self, file: str, events: Iterator[Any]) -> None:
        self.file = file
        self.events = events
        self.lines: dict[KeyPath, int] = {}
        self.problems: list[Problem] = []
        # Each anchor's value, and how many values it expands to.
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.values = 0

    def document(self) -> Any:
        starts = (event for event in self.events if isinstance(event, yaml.DocumentStartEvent))
        if next(starts, None) is None:
            raise InputError([Problem(self.file, "has only comments")])
        data = self._value(next(self.events), ())
        for start in starts:
            if getattr(next(self.events), "value", None) != "":
                raise self._refusal(start, "has a second YAML document", "Remove the --- line.")
        return data

    def _value(self, event: Any, path: KeyPath) -> Any:
        if len(path) > MAX_DEPTH:
            raise self._refusal(event, f"is nested more than {MAX_DEPTH} levels deep")
        self.lines.setdefault(path, _line(event))
        before = self.values
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self._refusal(event, f"*{event.anchor} is not defined above this line")
            value, size = self.anchors[event.anchor]
            self._count(event, size)
            return value
        if event.tag not in (None, "tag:yaml.org,2002:str"):
            raise self._refusal(event, "has a YAML tag", "Put text that begins with ! in quotes.")
        self._count(event, 1)
        if isinstance(event, yaml.ScalarEvent):
            value = event.value if event.style or event.tag else _plain_value(event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(item, (*path, n)) for n, item in enumerate(self._children())]
        else:
            value = self._mapping(path)
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - before
        return value

    def _mapping(self, path: KeyPath) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for event in self._children():
            if not isinstance(event, yaml.ScalarEvent):
                raise self._refusal(event, "has a key that is not plain text")
            key, line = event.value, _line(event)
            first = self.lines.setdefault((*path, key), line)
            value = self._value(next(self.events), (*path, key))
            if key == "<<":
                for source in value if isinstance(value, list) else [value]:
                    if not isinstance(source, dict):
                        raise self._refusal(event, "<< must be given keys and values to merge")
                    merged = source | merged
            elif key in own:
                remedy = f"It is also on line {first}; keep one."
                self.problems.append(Problem(self.file, "duplicate key", line, None, key, remedy))
            else:
                own[key] = value
        return merged | own

    def _children(self) -> Iterator[Any]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def _count(self, event: Any, values: int) -> None:
        self.values += values
        if self.values > MAX_VALUES:
            raise self._refusal(event, f"has more than {MAX_VALUES:,} values, aliases included")

    def _refusal(self, event: Any, cause: str, remedy: str | None = None) -> InputError:
        problem = Problem(self.file, cause, _line(event), remedy=remedy)
        return InputError([*self.problems, problem])


def _plain_value(text: str) -> Any:
    if _INTEGER.fullmatch(text):
        return int(text)
    if _DECIMAL.fullmatch(text):
        return _Decimal(text)
    return _WORDS.get(text.lower(), text)


def _line(event: Any) -> int:
    return event.start_mark.line + 1
