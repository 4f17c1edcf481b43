"""A file that ends with a checksum of its name and of every byte before that."""

import hashlib
import io
from pathlib import Path
from typing import BinaryIO

CHECKSUM_BYTES = 64
_BLOCK_BYTES = 2**20


def checksum_of(file_name: str, file: BinaryIO) -> bytes:
    """Block by block, as a large catalogue's file is too much to hold. Stops where it belongs."""
    digest = hashlib.sha256(file_name.encode(errors="replace"))
    end = file.seek(0, io.SEEK_END) - CHECKSUM_BYTES
    file.seek(0)
    for start in range(0, end, _BLOCK_BYTES):
        digest.update(file.read(min(_BLOCK_BYTES, end - start)))
    return digest.hexdigest().encode()


def sound_checksum(path: Path) -> str | None:
    """None if the file is missing or damaged, or was written under another name."""
    try:
        with path.open("rb") as file:
            checksum = checksum_of(path.name, file)
            return checksum.decode() if file.read() == checksum else None
    except OSError:
        return None
