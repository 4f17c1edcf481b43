"""What is wrong with a user's input, and the one report that says so."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

SHOWN_PER_GROUP = 5
SHOWN_GROUPS = 40
SHOWN_CHARACTERS = 80


@dataclass(frozen=True)
class Problem:
    """One fault in one place. `cause` holds no value, so that like faults group together."""

    file: str
    cause: str
    line: int | None = None
    column: str | None = None
    value: str | None = None
    remedy: str | None = None
    # How many further faults of this kind were counted but not listed.
    more: int = 0
    # The sheet of a workbook, or the file inside an archive, where there are several.
    sheet: str | None = None

    def __str__(self) -> str:
        place = [self.file]
        if self.sheet is not None:
            place.append(self.sheet)
        if self.line is not None:
            place.append(f"line {self.line}")
        if self.column is not None:
            place.append(f"column {self.column}")
        text = f"{', '.join(place)}: {self.cause}"
        if self.value is not None:
            cut = "..." if len(self.value) > SHOWN_CHARACTERS else ""
            text += f": {self.value[:SHOWN_CHARACTERS]!r}{cut}"
        return f"{text}. {self.remedy}" if self.remedy else text


class InputError(ValueError):
    """Bad input. Its text is the whole report, fit to print without a traceback."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        groups: dict[tuple[str, str], list[Problem]] = defaultdict(list)
        for problem in self.problems:
            groups[problem.file, problem.cause].append(problem)
        total = _count(self.problems)
        lines = [f"{total:,} problems in the input:"] if total > 1 else []
        for group in list(groups.values())[:SHOWN_GROUPS]:
            shown = group[:SHOWN_PER_GROUP]
            lines += map(str, shown)
            if hidden := _count(group) - len(shown):
                lines.append(f"  ... and {hidden:,} more like this")
        if len(groups) > SHOWN_GROUPS:
            lines.append(f"... and {len(groups) - SHOWN_GROUPS:,} more kinds of problem")
        return "\n".join(lines)


def _count(problems: Iterable[Problem]) -> int:
    return sum(1 + problem.more for problem in problems)
