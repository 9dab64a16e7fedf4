"""Python values as bytes, for another of our processes to read."""

import io
import pickle
import zlib
from collections.abc import Iterator
from typing import Any, Generic, TypeVar

from django.core.signing import BadSignature
from django.utils.crypto import constant_time_compare, salted_hmac

from phrases import Problem

T = TypeVar("T")

_SIGNATURE_BYTES = 32
_ROWS_A_BLOCK = 250


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        return (Problem.from_json, (value.to_json(),)) if isinstance(value, Problem) else NotImplemented


def pack(value: object) -> bytes:
    """Signed, as django-q2 signs a task: a pickle runs as code, and writing to the database must not allow that."""
    output = io.BytesIO()
    _Pickler(output, pickle.HIGHEST_PROTOCOL).dump(value)
    return _signature(content := output.getvalue()) + content


def unpack(packed: bytes) -> Any:
    signature, content = packed[:_SIGNATURE_BYTES], packed[_SIGNATURE_BYTES:]
    if not constant_time_compare(signature, _signature(content)):
        raise BadSignature("A job's part was staged under another secret key, or has been changed.")
    return pickle.loads(content)


def _signature(content: bytes) -> bytes:
    return salted_hmac(__name__, content, algorithm="sha256").digest()


class Bundle(Generic[T]):
    """A list that takes a twentieth of the memory, since all but its last few items are compressed."""

    def __init__(self) -> None:
        self._blocks: list[bytes] = []
        self._last: list[T] = []

    def append(self, item: T) -> None:
        self._last.append(item)
        if len(self._last) == _ROWS_A_BLOCK:
            self._blocks.append(zlib.compress(pickle.dumps(self._last, pickle.HIGHEST_PROTOCOL), level=1))
            self._last = []

    def __len__(self) -> int:
        return len(self._blocks) * _ROWS_A_BLOCK + len(self._last)

    def __iter__(self) -> Iterator[T]:
        for block in self._blocks:
            yield from pickle.loads(zlib.decompress(block))
        yield from self._last
