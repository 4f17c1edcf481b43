"""Write a file so that a reader, or a crash, sees all of it or none."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path


@contextmanager
def replacing(target: Path, scratch: Path) -> Iterator[Path]:
    """A path in `scratch` to write to. It becomes `target` if the block ends well."""
    draft = scratch / f".{uuid.uuid4().hex}{target.suffix}"
    try:
        yield draft
        with draft.open("r+b") as written:
            os.fsync(written.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def storing(target: Path, scratch: Path) -> AbstractContextManager[Path]:
    """The same, with the folders that this needs."""
    for folder in (target.parent, scratch):
        folder.mkdir(parents=True, exist_ok=True)
    return replacing(target, scratch)


def write_bytes(target: Path, content: bytes, scratch: Path) -> None:
    with storing(target, scratch) as draft:
        draft.write_bytes(content)


@contextmanager
def draft_folder(parent: Path) -> Iterator[Path]:
    """A folder for files that will be moved out of it. It is removed when the block ends.

    Not a TemporaryDirectory: that is private to its owner, and on Windows so is all made in it,
    even after a move.
    """
    folder = parent / f".pgdae-{uuid.uuid4().hex}"
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)
