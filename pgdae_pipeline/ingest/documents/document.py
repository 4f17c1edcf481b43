"""YAML and JSON files as data that knows its lines, so that errors can point at them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from pgdae_pipeline.ingest.documents.json_syntax import json_lines, parse_json
from pgdae_pipeline.ingest.documents.yaml_syntax import KeyPath, parse_yaml
from pgdae_pipeline.ingest.spelling import closest
from pgdae_pipeline.ingest.text import MEGABYTE, read_text, refusal
from pgdae_pipeline.problems import InputError, Problem

MAX_YAML_BYTES = 5 * MEGABYTE
MAX_JSON_BYTES = 100 * MEGABYTE
_LISTED_PROBLEMS = 200

_MAPPING = "should be a set of keys and values"
_CAUSES = {
    "model_type": _MAPPING,
    "dict_type": _MAPPING,
    "list_type": "should be a list",
    "tuple_type": "should be a list",
    "string_type": "should be text",
    "string_too_short": "should not be empty",
    "string_pattern_mismatch": "is not of the expected form",
    "float_type": "should be a number",
    "float_parsing": "should be a number, written like 1234.5",
    "int_parsing": "should be a whole number",
    "bool_parsing": "should be true or false",
}

Model = TypeVar("Model", bound=BaseModel)


@dataclass
class Document:
    """A file's content. A key path is the keys and list positions that lead to a value."""

    file: str
    data: Any
    _lines: dict[KeyPath, int] | None = None
    _json: str = ""

    @property
    def lines(self) -> list[int]:
        """In a YAML file, the line of each key and value, in their order."""
        return list((self._lines or {}).values())

    def line(self, key_path: Sequence[str | int]) -> int | None:
        """The line of a value, or of the nearest thing around it that the file has."""
        if self._lines is None:
            # Only errors need lines, and finding them in a large JSON file is slow.
            self._lines = dict(json_lines(self._json))
        paths = (tuple(key_path[:length]) for length in range(len(key_path), 0, -1))
        return next((self._lines[path] for path in paths if path in self._lines), None)

    def problem(
        self,
        key_path: Sequence[str | int],
        cause: str,
        value: str | None = None,
        remedy: str | None = None,
    ) -> Problem:
        """A problem at a key, which is named in front of its cause."""
        keys = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in key_path)
        cause = f"{keys.removeprefix('.')}: {cause}" if keys else cause
        return Problem(self.file, cause, self.line(key_path), value=value, remedy=remedy)

    def validate(self, model: type[Model]) -> Model:
        """The data as `model`, or an InputError with every fault."""
        try:
            return model.model_validate(self.data)
        except ValidationError as error:
            faults = error.errors(include_url=False)
        listed = faults[:_LISTED_PROBLEMS]
        problems = sorted(self._problems(listed, model), key=lambda problem: problem.line or 0)
        if unlisted := len(faults) - len(listed):
            problems.append(Problem(self.file, "has further faults", more=unlisted - 1))
        raise InputError(problems)

    def _problems(self, faults: list[ErrorDetails], model: type[BaseModel]) -> Iterator[Problem]:
        paths = [self._key_path(fault) for fault in faults]
        # A fault inside a value says more than the union branches that the value did not fit.
        parents = {path[:length] for path in paths for length in range(len(path))}
        seen: set[KeyPath] = set()
        for fault, path in zip(faults, paths, strict=True):
            if path in seen or (path in parents and fault["type"] != "value_error"):
                continue
            seen.add(path)
            if fault["type"] == "extra_forbidden":
                yield self.problem(path, "unknown key", remedy=_suggest_key(model, path))
            elif fault["type"] == "missing":
                yield self.problem(path, "is missing", remedy="Add this key.")
            else:
                yield self.problem(path, _cause(fault), _shown(fault["input"]))

    def _key_path(self, fault: ErrorDetails) -> KeyPath:
        """A fault's place, without the names that pydantic gives to a union's branches."""
        path: list[str | int] = []
        value = self.data
        for key in fault["loc"]:
            in_list = isinstance(value, list) and isinstance(key, int) and key < len(value)
            if in_list or (isinstance(value, dict) and key in value):
                path.append(key)
                value = value[key]
        return (*path, fault["loc"][-1]) if fault["type"] == "missing" else tuple(path)


def load_yaml(path: Path) -> Document:
    """Read YAML in which `NO`, `007` and dates stay text, and a key may not repeat."""
    data, lines = parse_yaml(path.name, _content(path, MAX_YAML_BYTES))
    return Document(path.name, data, _lines=lines)


def load_json(path: Path) -> Document:
    """Read JSON, refusing NaN, infinity and repeated keys."""
    text = _content(path, MAX_JSON_BYTES)
    return Document(path.name, parse_json(path.name, text), _json=text)


def _content(path: Path, max_bytes: int) -> str:
    text = read_text(path, max_bytes)
    if not text.strip():
        raise refusal(path, "is empty")
    if text.lstrip().startswith("```"):
        raise refusal(path, "begins with a code fence", "Delete the lines with ```.", line=1)
    return text


def _cause(fault: ErrorDetails) -> str:
    if fault["type"] in _CAUSES:
        return "has no value" if fault["input"] is None else _CAUSES[fault["type"]]
    message = fault["msg"].removeprefix("Value error, ").removeprefix("Input ")
    return message.replace("Tuple should", "should").replace(" after validation", "")


def _shown(value: object) -> str | None:
    return None if value is None or isinstance(value, dict | list | tuple) else str(value)


def _suggest_key(model: type[BaseModel], path: KeyPath) -> str:
    schema = model.model_json_schema()
    definitions = schema.get("$defs", {})
    nodes = list(_branches(schema, definitions))
    for key in path[:-1]:
        inner = [_inner_schema(node, key) for node in nodes]
        nodes = [branch for node in inner for branch in _branches(node, definitions)]
    keys = list(dict.fromkeys(key for node in nodes for key in node.get("properties", ())))
    if guess := closest(str(path[-1]), keys):
        return f"Did you mean {guess!r}?"
    return f"The keys here are {', '.join(keys)}." if keys else "Remove it."


def _inner_schema(node: dict[str, Any], key: str | int) -> Any:
    if isinstance(key, int):
        return node.get("items")
    return node.get("properties", {}).get(key) or node.get("additionalProperties")


def _branches(node: Any, definitions: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """The plain schemas behind a JSON schema's references and unions."""
    if not isinstance(node, dict):
        return
    if "$ref" in node:
        yield from _branches(definitions[node["$ref"].rpartition("/")[2]], definitions)
    for branch in (*node.get("anyOf", ()), *node.get("oneOf", ())):
        yield from _branches(branch, definitions)
    yield node
