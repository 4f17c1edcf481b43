"""Show a run's progress on standard error: a bar on a terminal, a line per solve elsewhere."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext

from rich.console import Console, Group
from rich.live import Live
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.text import Text

from pgdae_pipeline.pipeline.plain_text import printable
from pgdae_pipeline.pipeline.refresh import Refresh
from pgdae_pipeline.pipeline.solving.standings import Standing, now_and_then
from pgdae_pipeline.store.solves import StoredSolve

SHOWN_STANDINGS = 8


@contextmanager
def showing_progress(refresh: Refresh) -> Iterator[None]:
    console = Console(stderr=True)
    total = sum(task.fingerprint not in refresh.store for task in refresh.selected)
    label = TextColumn("{task.description}", markup=False)
    columns = (BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), label)
    bar = Progress(*columns, console=console)
    live = Live(bar, console=console, transient=True, refresh_per_second=2)
    row = bar.add_task("solving" if total else "publishing", total=total or None)

    def advance(solve: StoredSolve) -> None:
        text = printable(solve.headline)
        done = refresh.solved
        bar.update(row, completed=done, description=text if done < total else "publishing")
        if not console.is_terminal:
            console.out(f"[{done}/{total}] {text}", highlight=False)

    def show_below(standings: Sequence[Standing]) -> None:
        lines = (Text(f"  {printable(str(each))}") for each in standings[:SHOWN_STANDINGS])
        live.update(Group(bar, *lines))

    def write(line: str) -> None:
        console.out(f"  {printable(line)}", highlight=False)

    refresh.on_solve = advance
    refresh.on_standings = show_below if console.is_terminal else now_and_then(write)
    with live if console.is_terminal else nullcontext():
        yield
