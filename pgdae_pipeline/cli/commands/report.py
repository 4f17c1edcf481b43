"""`pgdae report`: write the report again from the published database."""

from argparse import Namespace

from pgdae_pipeline.cli import exits
from pgdae_pipeline.pipeline.refresh import publish_report
from pgdae_pipeline.project import Project


def execute(arguments: Namespace) -> int:
    project = Project.find(arguments.project)
    publish_report(project)
    print(f"Wrote {project.report}")
    return exits.DONE
