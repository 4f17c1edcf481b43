"""The study's `schedule`: a cron expression."""

from datetime import datetime

from cronsim import CronSim, CronSimError

CRON_ALIASES = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
}


def cron_expression(text: str) -> str:
    expression = CRON_ALIASES.get(text, " ".join(text.split()))
    example = "'0 6 * * 1' is 06:00 every Monday"
    if len(expression.split()) != 5:
        raise ValueError(f"a schedule has five fields: minute hour day month weekday; {example}")
    _, _, day, _, weekday = expression.upper().split()
    # cronsim knows these two extensions, but the scheduler does not.
    if "LW" in day or "L" in weekday:
        raise ValueError(f"LW and a last weekday such as 5L are not supported; {example}")
    try:
        CronSim(expression, datetime(2000, 1, 1))
    except CronSimError as error:
        raise ValueError(f"not a cron schedule ({str(error).lower()}); {example}") from None
    return expression
