"""`pgdae report`: write the report again from the published database."""

from argparse import Namespace

from pgdae_pipeline.cli import exits
from pgdae_pipeline.pipeline.plain_text import printable
from pgdae_pipeline.pipeline.refresh import publish_report
from pgdae_pipeline.project import Project


def execute(arguments: Namespace) -> int:
    project = Project.find(arguments.project)
    # The scratch folder belongs to whichever run holds the lock.
    publish_report(project, scratch=project.store, verify=True)
    print(printable(f"Wrote {project.report}"))
    return exits.DONE
