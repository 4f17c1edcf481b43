"""Read the SQL files that a package keeps in its sql/ folder."""

import re
from importlib.resources import files


def script(package: str, name: str) -> str:
    """The text of sql/<name>.sql."""
    return files(package).joinpath("sql", f"{name}.sql").read_text(encoding="utf-8")


def named_queries(package: str, name: str) -> dict[str, str]:
    """The queries of a file in which each follows a line `-- name: <its name>`."""
    parts = re.split(r"^-- name: (\w+)$", script(package, name), flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))
