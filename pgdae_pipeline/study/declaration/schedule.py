"""The study's `schedule`: a cron expression. The scheduler itself has the last word on it."""

import re

EXAMPLE = "'0 6 * * 1' is 06:00 every Monday"
CRON_ALIASES = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
}
_PLAIN = re.compile(
    r"(\*|[1-5]?[0-9]) (\*|1?[0-9]|2[0-3]) (\*|[1-9]|1[0-9]|2[0-8]) \* (\*|[0-6])",
)


def cron_expression(text: str) -> str:
    expression = CRON_ALIASES.get(text, " ".join(text.split()))
    if len(expression.split()) != 5:
        raise ValueError(f"a schedule has five fields: minute hour day month weekday; {EXAMPLE}")
    return expression


def is_plain(expression: str) -> bool:
    """Whether it has only stars and single numbers that occur in every month."""
    return _PLAIN.fullmatch(expression) is not None
