"""Read this package's SQL files."""

import re
from importlib.resources import files


def script(name: str) -> str:
    """The text of sql/<name>.sql."""
    return files(__package__).joinpath("sql", f"{name}.sql").read_text(encoding="utf-8")


def named_queries(name: str) -> dict[str, str]:
    """The queries of a file in which each follows a line `-- name: <its name>`."""
    parts = re.split(r"^-- name: (\w+)$", script(name), flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))
