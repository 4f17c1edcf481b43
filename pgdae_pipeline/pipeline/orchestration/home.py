"""Dagster's settings for a project, and the variables that carry ours into its processes."""

import json
from pathlib import Path

PROJECT_VARIABLE = "PGDAE_PROJECT"
JOBS_VARIABLE = "PGDAE_JOBS"
SCHEDULER_VARIABLE = "PGDAE_SCHEDULER"

DAGSTER_FILES = ("workspace.yaml", "dagster.yaml")
SETTINGS = """\
telemetry:
  enabled: false
nux:
  enabled: false
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager
"""
_STORAGE = """\
# The same run history as `pgdae run` and `pgdae ui` keep.
storage:
  sqlite:
    base_dir: {}
"""
_WORKSPACE = """\
# For `dagster dev -w workspace.yaml`, started in this folder.
load_from:
  - python_module:
      module_name: pgdae_pipeline.pipeline.workspace
      location_name: pgdae
"""


def write_dagster_files(folder: Path, history: str = "warehouse_db/dagster") -> None:
    """Write what `dagster dev` needs in the folder where it is started."""
    storage = _STORAGE.format(json.dumps(history, ensure_ascii=False))
    for name, text in zip(DAGSTER_FILES, (_WORKSPACE, SETTINGS + storage), strict=True):
        (folder / name).write_text(text, encoding="utf-8")
