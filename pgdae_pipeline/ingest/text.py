"""From a user's file to its bytes or text, whatever program saved it."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pgdae_pipeline.problems import InputError, Problem

MEGABYTE = 1_000_000
MAX_TEXT_BYTES = 100 * MEGABYTE
STILL_WRITING = "If it is still being written, run again when it is complete."

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Accents and typographic signs in UTF-8. Apart, each pattern has a prefix that is quick to find.
_UTF8_SIGNS = (re.compile(rb"\xc3[\x80-\xbf]"), re.compile(rb"\xe2\x80[\x80-\xbf]"))
# Western text has no three accented letters in a row, and no ‡ or ƒ inside a word.
# Cyrillic, East Asian, DOS and Mac code pages give just that when read as cp1252.
_NOT_WESTERN = re.compile(
    rb"[\xc0-\xff][\xa1-\xff][\xc0-\xff]|[\xa1-\xff]{4}|[\x81-\x83\x86-\x88\x8b][A-Za-z\x80-\xff]"
)


def read_text(path: Path, max_bytes: int = MAX_TEXT_BYTES) -> str:
    """The file's text, with composed accents, `\\n` line ends and no byte-order mark."""
    with guarded(path, max_bytes):
        content = to_utf8(path.read_bytes(), path)
    return unicodedata.normalize("NFC", content.decode())


@contextmanager
def guarded(path: Path, max_bytes: int) -> Iterator[None]:
    """Refuse a file that is missing, unreadable, too large, or changed during the block."""
    try:
        before = path.stat()
        if not path.is_file():
            raise refusal(path, "is not a file")
        if before.st_size > max_bytes:
            raise refusal(path, f"is larger than the limit of {max_bytes // MEGABYTE:,} MB")
        yield
        after = path.stat()
    except FileNotFoundError:
        raise refusal(path, "does not exist", f"It was looked for in {path.parent}.") from None
    except OSError as error:
        remedy = "Check its permissions, and close any program that locks it."
        raise refusal(path, f"cannot be read ({error.strerror or error})", remedy) from None
    if (before.st_size, before.st_mtime_ns) != (after.st_size, after.st_mtime_ns):
        raise refusal(path, "changed while it was being read", STILL_WRITING)


def refusal(
    path: Path, cause: str, remedy: str | None = None, line: int | None = None
) -> InputError:
    """The error for a file that cannot be used at all."""
    return InputError([Problem(path.name, cause, line=line, remedy=remedy)])


def to_utf8(
    content: bytes, path: Path, encoding: str | None = None, setting: str | None = None
) -> bytes:
    """Text as UTF-8 with `\\n` line ends. `setting` is where a user can state `encoding`."""
    remedy = f"Save it as UTF-8, or set {setting}." if setting else "Save it as UTF-8."
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1", b"\x1f\x8b", b"%PDF")):
        raise refusal(path, "is not a text file", "Save it as text.")
    encoding = marked_encoding(content) or encoding
    try:
        if encoding:
            content = content.decode(encoding).encode()
        elif not content.isascii():
            content = _from_utf8_or_cp1252(content)
    except UnicodeDecodeError as error:
        before = content[: error.start].decode(encoding or "latin-1", "replace")
        line = len(re.findall(r"\r\n?|\n", before)) + 1
        cause = f"is not valid {encoding}" if encoding else "is neither UTF-8 nor cp1252"
        raise refusal(path, f"the text's encoding {cause}", remedy, line) from None
    if content.endswith(b"\0" * 64):
        raise refusal(path, "ends in unwritten space", STILL_WRITING)
    # DOS programs end a file with Ctrl-Z.
    content = content.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
    return content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    even, odd = content[:200:2], content[1:200:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None


def _from_utf8_or_cp1252(content: bytes) -> bytes:
    try:
        content.decode()
    except UnicodeDecodeError as error:
        if any(sign.search(content) for sign in _UTF8_SIGNS):
            raise  # Part of it is UTF-8, which cp1252 would garble.
        if odd := _NOT_WESTERN.search(content, max(error.start - 8, 0), error.start + MEGABYTE):
            raise UnicodeDecodeError("cp1252", b"", odd.start(), odd.end(), "unlikely") from None
        return content.decode("cp1252").encode()
    return content
