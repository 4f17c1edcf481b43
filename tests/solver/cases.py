"""Load and vary the stored cases."""

import json

from pgdae_pipeline.model.instance import Instance
from tests.locations import CASES


def case(name, /, warehouses=None, **changes):
    """`warehouses` maps an id, or "*", to the values to set."""
    data = json.loads((CASES / f"{name}.json").read_text(encoding="utf-8")) | changes
    for site in data["warehouses"]:
        site |= (warehouses or {}).get("*", {}) | (warehouses or {}).get(site["id"], {})
    return Instance.model_validate(data)
