"""Show a run's progress on standard error: a bar on a terminal, a line per solve elsewhere."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from pgdae_pipeline.cli.tables import printable
from pgdae_pipeline.pipeline.refresh import Refresh
from pgdae_pipeline.store.solves import StoredSolve


@contextmanager
def showing_progress(refresh: Refresh) -> Iterator[None]:
    console = Console(stderr=True)
    total = sum(task.fingerprint not in refresh.store for task in refresh.selected)
    label = TextColumn("{task.description}", markup=False)
    columns = (BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), label)
    bar = Progress(*columns, console=console, transient=True, refresh_per_second=2)
    row = bar.add_task("solving" if total else "publishing", total=total or None)

    def advance(solve: StoredSolve) -> None:
        text = printable(solve.headline)
        done = refresh.solved
        bar.update(row, completed=done, description=text if done < total else "publishing")
        if not console.is_terminal:
            console.out(f"[{done}/{total}] {text}", highlight=False)

    refresh.on_solve = advance
    with bar if console.is_terminal else nullcontext():
        yield
