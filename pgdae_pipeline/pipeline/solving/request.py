"""What a solver is asked to do."""

from collections.abc import Callable
from dataclasses import dataclass

from pgdae_pipeline.model.instance import Instance
from pgdae_pipeline.model.settings import Settings


@dataclass(frozen=True)
class Request:
    """`on_progress` is given the best cost and the bound, from the thread that waits."""

    instance: Instance
    settings: Settings
    on_progress: Callable[[float, float], None] = lambda *_: None

    def line(self) -> bytes:
        """The request as it travels. JSON has no tab or line end of its own."""
        return f"{self.settings.model_dump_json()}\t{self.instance.model_dump_json()}".encode()

    @classmethod
    def parse(cls, line: bytes) -> "Request":
        settings, _, instance = line.partition(b"\t")
        return cls(Instance.model_validate_json(instance), Settings.model_validate_json(settings))


def has_several_items(instance: Instance) -> bool:
    """Only such a solve can use more than one core."""
    return len(instance.items or ()) > 1
