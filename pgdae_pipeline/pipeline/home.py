"""Dagster's settings files for a project, and the variables that carry ours into its processes."""

from pgdae_pipeline.project import Project
from pgdae_pipeline.store.files import write_bytes

PROJECT_VARIABLE = "PGDAE_PROJECT"
JOBS_VARIABLE = "PGDAE_JOBS"
SCHEDULER_VARIABLE = "PGDAE_SCHEDULER"

_WORKSPACE = """\
# For `dagster dev -w workspace.yaml`, started in this folder.
load_from:
  - python_module:
      module_name: pgdae_pipeline.pipeline.workspace
      location_name: pgdae
"""
_SETTINGS = """\
telemetry:
  enabled: false
nux:
  enabled: false
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager
"""
_SHARED_HISTORY = """\
# The same run history as `pgdae run` and `pgdae ui` keep.
storage:
  sqlite:
    base_dir: warehouse_db/dagster
"""
# What a project's top folder needs for Dagster's own commands to work in it.
PROJECT_FILES = {"workspace.yaml": _WORKSPACE, "dagster.yaml": _SETTINGS + _SHARED_HISTORY}


def prepare_home(project: Project) -> None:
    """Make the Dagster home that our commands use. Settings that a user edited there stay."""
    for name, text in (("workspace.yaml", _WORKSPACE), ("dagster.yaml", _SETTINGS)):
        if not (project.dagster_home / name).exists():
            write_bytes(project.dagster_home / name, text.encode(), project.dagster_home)
