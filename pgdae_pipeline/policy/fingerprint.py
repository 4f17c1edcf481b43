"""A hash of all that a policy depends on: its inputs, its plan and the method."""

import hashlib
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from functools import cache
from pathlib import Path

import numpy as np
from scipy import sparse

from pgdae_pipeline import service
from pgdae_pipeline.model.instance import Instance
from pgdae_pipeline.policy.inputs import PolicyInputs


def inputs_fingerprint(inputs: PolicyInputs) -> str:
    digest = hashlib.sha256(method_version().encode())
    for part in _parts(inputs):
        digest.update(b"%d:%s" % (len(part), part))
    return digest.hexdigest()[:32]


@cache
def method_version() -> str:
    """A hash of the code that sets levels, so that no change to it can leave old levels in use."""
    folders = Path(__file__).parent, Path(service.__file__).parent
    files = (path for folder in folders for path in sorted(folder.rglob("*.py")))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()


def _parts(value: object) -> Iterator[bytes]:
    """Walks every field, so that a new input cannot be forgotten."""
    if isinstance(value, Instance):
        yield value.fingerprint().encode()
    elif isinstance(value, np.ndarray) and value.dtype != object:
        yield from (f"{value.dtype}{value.shape}".encode(), value.tobytes())
    elif isinstance(value, sparse.csr_array):
        yield from _parts((value.shape, value.indptr, value.indices, value.data))
    elif is_dataclass(value):
        yield from _parts([getattr(value, field.name) for field in fields(value) if field.init])
    elif isinstance(value, list | tuple | np.ndarray):
        yield b"%d" % len(value)
        yield from (part for each in value for part in _parts(each))
    else:
        yield repr(value).encode()
