"""Writing the sample project's input."""

import csv
from importlib.resources import files
from pathlib import Path

from pgdae_pipeline.sample.generator import sample_tables


def write_sample(project_dir: Path) -> None:
    """Write data_raw: the synthetic tables, the prototype, study.yaml and a note on them."""
    folder = project_dir / "data_raw"
    folder.mkdir(parents=True, exist_ok=True)
    for table, rows in sample_tables().items():
        with (folder / f"{table}.csv").open("w", encoding="utf-8", newline="") as target:
            names = list(dict.fromkeys(name for row in rows for name in row))
            writer = csv.DictWriter(target, fieldnames=names, lineterminator="\n")
            writer.writeheader()
            writer.writerows({name: _plain(value) for name, value in row.items()} for row in rows)
    for shipped in (files("pgdae_pipeline.sample") / "files").iterdir():
        (folder / shipped.name).write_bytes(shipped.read_bytes())


def _plain(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value
