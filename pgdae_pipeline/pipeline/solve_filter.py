"""Which of a study's solves a run is asked to do."""

from collections.abc import Collection
from dataclasses import dataclass
from difflib import get_close_matches
from fnmatch import fnmatchcase

from pgdae_pipeline.problems import InputError, Problem


@dataclass(frozen=True)
class SolveFilter:
    """Patterns for instance names, and methods. Where there are none, all are meant."""

    only: tuple[str, ...] = ()
    methods: tuple[str, ...] = ()

    def has(self, instance: str, method: str) -> bool:
        named = not self.only or any(_matches(instance, pattern) for pattern in self.only)
        return named and (not self.methods or method in self.methods)

    def check(self, wanted: Collection[tuple[str, str]]) -> None:
        """Refuse a pattern or method that picks nothing from these instances and methods."""
        names = list(dict.fromkeys(instance for instance, _ in wanted))
        problems = [
            Problem("--only", "matches no instance", value=pattern, remedy=suggest(pattern, names))
            for pattern in self.only
            if not any(_matches(name, pattern) for name in names)
        ]
        chosen = SolveFilter(self.only)
        offered = sorted({method for name, method in wanted if chosen.has(name, method)})
        remedy = f"For these instances it has {', '.join(offered)}; add others in study.yaml"
        problems += [
            Problem("--method", "the study does not ask for it", value=method, remedy=remedy)
            for method in self.methods
            if offered and method not in offered
        ]
        if problems:
            raise InputError(problems)


def suggest(name: str, names: list[str]) -> str:
    """Help with a name that is none of the instances'."""
    if close := get_close_matches(name, names, n=1):
        return f"Did you mean {close[0]!r}?"
    return f"The instances are {', '.join(names[:8])}{', ...' if len(names) > 8 else ''}"


def _matches(name: str, pattern: str) -> bool:
    return name == pattern or fnmatchcase(name, pattern)
