"""Which method to run, and when it may stop."""

import re
from dataclasses import dataclass
from typing import Annotated, Literal, cast

from pydantic import AfterValidator, Field

from pgdae_pipeline.model.instance import Frozen, Instance

MAX_SEGMENTS = 1000
DEFAULT_TIME_LIMIT = 60.0
DEFAULT_GAP = 1e-4
# Raise this when a change to the solver should make stored solves stale.
SOLVER_VERSION = 2

CurveShape = Literal["root", "quadratic", "uniform", "2012"]


@dataclass(frozen=True)
class Method:
    """A method's name taken apart: the safety stock curve its plans must respect."""

    shape: CurveShape
    segments: int = 0

    @classmethod
    def parse(cls, name: str) -> "Method":
        if name in ("minlp", "sequential"):
            return cls("root")
        match = re.fullmatch(r"pwl([1-9][0-9]{0,8})(?:_(uniform|2012))?", name)
        if match is None:
            raise ValueError(
                f"unknown method {name!r}; use minlp, sequential, pwl<N>, pwl<N>_uniform "
                "or pwl<N>_2012, such as pwl20"
            )
        if int(match[1]) > MAX_SEGMENTS:
            raise ValueError(f"{name} has too many segments; the limit is {MAX_SEGMENTS}")
        return cls(cast(CurveShape, match[2] or "quadratic"), int(match[1]))

    def refusal(self, instance: Instance) -> str | None:
        """Why this method cannot be asked to solve the instance, if it cannot."""
        if self.shape == "2012" and instance.items:
            own = f"pwl{self.segments}"
            return f"{own}_2012 repeats the thesis's run on one item; with items, use {own}"
        if self.shape == "2012" and (keys := _keys_beyond_2012(instance)):
            own = f"pwl{self.segments}"
            return f"{own}_2012 repeats the thesis's run; with {', '.join(keys)}, use {own}"
        return None


def _keys_beyond_2012(instance: Instance) -> list[str]:
    keys = [key for key in ("transfer_cost", "whole_shares") if getattr(instance, key)]
    keys += ["stages"] * (not all(instance.begins_stage))
    sites = instance.warehouses
    return keys + [k for k in ("rush_cost", "cycle_stock") if any(getattr(w, k) for w in sites)]


def _known_method(name: str) -> str:
    Method.parse(name)
    return name


MethodName = Annotated[str, AfterValidator(_known_method)]
TimeLimit = Annotated[float, Field(gt=0, allow_inf_nan=False)]
Gap = Annotated[float, Field(ge=0, lt=1)]


class Settings(Frozen):
    """`time_limit` is in seconds and covers the whole solve; `gap` is relative."""

    method: MethodName = "minlp"
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT
    gap: Gap = DEFAULT_GAP
