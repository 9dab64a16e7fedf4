"""A large file whose pieces are compressed apart, by any worker, and joined without compressing them again."""

import hashlib
import zlib
from collections.abc import Iterable
from typing import NewType

from registry.attachments.models import Attachment, Compressed
from registry.journal import bulk
from registry.journal import services as journal
from registry.journal.services import Event

#: Deflate's blocks, ending on a whole byte and with none marked as the last.
Piece = NewType("Piece", bytes)

# RFC 1950: a header, the blocks, an empty one to end them, and a checksum.
_HEADER, _LAST_BLOCK = b"\x78\x01", b"\x03\x00"
_BARE = -zlib.MAX_WBITS


def piece_of(content: bytes) -> Piece:
    compressor = zlib.compressobj(level=1, wbits=_BARE)
    return Piece(compressor.compress(content) + compressor.flush(zlib.Z_SYNC_FLUSH))


def keep(name: str, pieces: Iterable[Piece]) -> Attachment:
    digest, checksum, stored = hashlib.sha256(), zlib.adler32(b""), [_HEADER]
    for piece in pieces:
        content = zlib.decompressobj(_BARE).decompress(piece)
        digest.update(content)
        checksum = zlib.adler32(content, checksum)
        stored.append(piece)
    whole = Compressed(b"".join([*stored, _LAST_BLOCK, checksum.to_bytes(4)]))
    with bulk.in_binary():
        return journal.create(
            Attachment(name=name, sha256=digest.hexdigest(), content=whole), Event("attachment.stored", None)
        )
