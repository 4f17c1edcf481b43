"""`pgdae ui`: Dagster's web server and daemon, for this machine only."""

import os
import signal
import socket
import warnings
from argparse import Namespace
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from pgdae_pipeline.cli import exits
from pgdae_pipeline.pipeline.orchestration import home
from pgdae_pipeline.problems import InputError, Problem
from pgdae_pipeline.project import Project
from pgdae_pipeline.store.version import check_store

HOST = "127.0.0.1"


def execute(arguments: Namespace) -> int:
    project = Project.find(arguments.project)
    check_store(project)
    _require_free(arguments.port)
    os.environ |= {
        "DAGSTER_DISABLE_TELEMETRY": "1",
        home.PROJECT_VARIABLE: str(project.root),
        home.JOBS_VARIABLE: str(arguments.jobs or ""),
        home.SCHEDULER_VARIABLE: arguments.scheduler or "",
    }
    print(f"The UI will be at http://{HOST}:{arguments.port}. Ctrl-C stops it.", flush=True)
    # A process started in the background inherits an ignored SIGINT, and Dagster then ignores
    # SIGTERM as well.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    from dagster._cli.dev import dev_command

    warnings.filterwarnings("ignore", message=".*superseded.*")
    options = ["--workspace", "workspace.yaml", "--host", HOST, "--port", str(arguments.port)]
    # Dagster reads its settings' path as a pattern, so in a project named "[draft]" it finds none.
    with TemporaryDirectory(prefix="pgdae-", ignore_cleanup_errors=True) as folder, chdir(folder):
        home.write_dagster_files(Path(folder), str(project.dagster_home))
        os.environ["DAGSTER_HOME"] = str(Path.cwd())
        dev_command.main(options, standalone_mode=False)
    return exits.DONE


def _require_free(port: int) -> None:
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        cause = f"{port} cannot be used ({os.strerror(error.errno or 0)})"
        raise InputError([Problem("--port", cause, remedy="Choose another")]) from error
