"""A stage is one step of a run: the assets that it makes, and the checks of what it stored."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import dagster as dg

from pgdae_pipeline.pipeline.plain_text import printable, printable_lines
from pgdae_pipeline.pipeline.refresh import Refresh
from pgdae_pipeline.problems import InputError

ERROR, WARN = dg.AssetCheckSeverity.ERROR, dg.AssetCheckSeverity.WARN
SHOWN_FAULTS = 20


@dataclass(frozen=True)
class AssetState:
    """An asset as its stage has left it."""

    key: dg.AssetKey
    # Gives its metadata. None if the asset could not be made.
    facts: Callable[[], Mapping[str, Any]] | None
    # None where it follows from the versions of the asset's parents.
    version: str | None = None


@dataclass(frozen=True)
class CheckOutcome:
    """What a check found. With no faults, it has passed."""

    faults: Sequence[str]
    severity: dg.AssetCheckSeverity = ERROR
    figures: Mapping[str, int] | None = None

    def __str__(self) -> str:
        hidden = len(self.faults) - SHOWN_FAULTS
        more = [f"... and {hidden:,} more"] if hidden > 0 else []
        return "\n".join([*map(printable, self.faults[:SHOWN_FAULTS]), *more])

    def evaluation(self, key: dg.AssetCheckKey) -> dg.AssetCheckEvaluation:
        """For a check that no step of the run was asked for."""
        return dg.AssetCheckEvaluation(check_name=key.name, **self._fields(key))

    def result(self, key: dg.AssetCheckKey) -> dg.AssetCheckResult:
        return dg.AssetCheckResult(check_name=key.name, **self._fields(key))

    def _fields(self, key: dg.AssetCheckKey) -> dict[str, Any]:
        return {
            "asset_key": key.asset_key,
            "passed": not self.faults,
            "severity": self.severity,
            "description": str(self) or None,
            "metadata": self.figures or {"faults": len(self.faults)},
        }


@dataclass(frozen=True)
class Check:
    """`judge` only reads what is stored, so it says the same when it is executed alone."""

    spec: dg.AssetCheckSpec
    judge: Callable[[Refresh], CheckOutcome]
    # A failure fails the run, but holds up no later stage.
    fails_run: bool = False


Event = AssetState | dg.AssetMaterialization


@dataclass(frozen=True)
class Stage:
    """`work` brings the assets up to date, and gives each one's state after its parents'."""

    name: str
    specs: Sequence[dg.AssetSpec]
    work: Callable[[dg.AssetExecutionContext, Refresh], Iterator[Event]]
    checks: Sequence[Check] = ()


@contextmanager
def reporting_bad_input() -> Iterator[None]:
    """Fail the step with the report itself as its message."""
    try:
        yield
    except InputError as error:
        raise dg.Failure(printable_lines(str(error)), allow_retries=False) from None
