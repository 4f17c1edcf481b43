"""What each edition gives an actual network for the keys that a study leaves out."""

from typing import Any

from pgdae_pipeline.study.declaration.blocks import Defaults, Options

# Edition 1's are the defaults of `Options`, which every other kind of scenario keeps.
_DEFAULTS: dict[int, dict[str, Any]] = {
    1: {},
    2: {
        "combine": "each",
        "safety_stock": "history",
        "gap": 0.01,
        "defaults": Defaults(resupply_cost=0.0),
        "demand_model": "fitted",
        "outliers": "cap",
        "holdout": "auto",
        "whole_shares": True,
        "cycle_stock": True,
        "stages": "auto",
        "transfer_rate": "freight_rate",
        "write_off_rate": 1.0,
    },
}
_NEED_HISTORY = ("safety_stock", "demand_model", "holdout")


def edition_defaults(edition: int, has_history: bool = True) -> Options:
    """None of them counts as stated, so `model_fields_set` still tells what the study wrote."""
    defaults = _DEFAULTS[edition].items()
    usable = {key: value for key, value in defaults if has_history or key not in _NEED_HISTORY}
    return Options.model_construct(_fields_set=set(), **usable)
