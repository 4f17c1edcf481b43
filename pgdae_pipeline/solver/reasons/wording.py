"""Names and amounts as a reason gives them."""

from collections.abc import Sequence
from itertools import compress

from pgdae_pipeline.model.instance import Unit, Warehouse
from pgdae_pipeline.solver.curves import Flags

NAMES_SHOWN = 5
ORDER_LIMIT = "order limit (max_order)"
STORAGE_LIMIT = "storage limit (storage_capacity)"
FLOW_LIMIT = "throughput limit (max_throughput)"


def names(things: Sequence[Unit | Warehouse], which: Flags) -> str:
    ids = [thing.id for thing in compress(things, which)]
    more = f" and {len(ids) - NAMES_SHOWN} more" if len(ids) > NAMES_SHOWN else ""
    return ", ".join(ids[:NAMES_SHOWN]) + more


def amount(quantity: float) -> str:
    return f"{quantity:,.2f}".rstrip("0").rstrip(".") if quantity >= 1 else f"{quantity:.3g}"
