"""What workspace.yaml loads: the definitions of the project in the current folder."""

import os
from pathlib import Path

from pgdae_pipeline.pipeline.orchestration.definitions import build_definitions
from pgdae_pipeline.pipeline.orchestration.home import PROJECT_VARIABLE
from pgdae_pipeline.project import Project

defs = build_definitions(Project.find(Path(os.environ.get(PROJECT_VARIABLE, "."))))
