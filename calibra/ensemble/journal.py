"""A checkpoint: a file of finished work, to which records are only ever added.

Each record carries its length and checksum, so it counts wholly or not at all, however the writing ended.
"""

import hashlib
import json
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from calibra.errors import CalibraError

DIGEST_LENGTH = 24
_HEADER = struct.Struct("<QQI")  # bytes of facts, bytes of numbers, checksum of both


def digest(*parts: object) -> str:
    """A short name for these arrays and plain values."""
    total = hashlib.sha256()
    for part in parts:
        is_array = isinstance(part, np.ndarray)
        total.update(repr(np.shape(part) if is_array else part).encode())  # type: ignore[call-overload]
        total.update(np.ascontiguousarray(part).tobytes() if is_array else b"")
    return total.hexdigest()[:DIGEST_LENGTH]


@dataclass(frozen=True)
class Journal:
    path: Path | None = None
    """None keeps nothing."""

    def replay(self) -> Iterator[tuple[dict[str, Any], NDArray[np.float64]]]:
        """The whole records. A torn one at the end is cut off, so that new ones can follow."""
        if self.path is None or not self.path.exists():
            return
        with self.path.open("r+b") as stream:
            end, size = 0, self.path.stat().st_size
            while len(header := stream.read(_HEADER.size)) == _HEADER.size:
                text, numbers, checksum = _HEADER.unpack(header)
                if (
                    not 0 < text + numbers <= size
                    or zlib.crc32(body := stream.read(text + numbers)) != checksum
                ):
                    break
                facts = json.loads(body[:text])
                yield facts, np.frombuffer(body[text:]).reshape(facts.pop("shape")).copy()
                end = stream.tell()
            stream.truncate(end)

    def add(self, facts: dict[str, Any], values: NDArray[np.float64]) -> None:
        if self.path is None:
            return
        text = json.dumps(facts | {"shape": values.shape}).encode()
        numbers = np.ascontiguousarray(values, np.float64).tobytes()
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("ab") as stream:
                stream.write(
                    _HEADER.pack(len(text), len(numbers), zlib.crc32(text + numbers)) + text + numbers
                )
        except OSError as problem:
            raise CalibraError(
                f"{self.path.parent}: the checkpoint cannot be written: {problem.strerror}. Once that is put "
                "right, the same command goes on from here."
            ) from None
