"""Reading a request's body within the limits, whether or not it comes compressed."""

import io
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, suppress

from flask import abort, request
from werkzeug.exceptions import ClientDisconnected, HTTPException

from hxsim.trends.limits import MAX_BYTES
from hxsim.web.server import transfers
from hxsim.web.server.delivery import GZIP, fast_zlib
from hxsim.web.server.turns import queue

MOST_BYTES = MAX_BYTES * 4 // 3 + 100_000  # the largest trend file in base64, and its envelope
_BULKY = 2**20  # bytes


def read(until_answered: ExitStack) -> bytes:
    """The body, which Flask then gives to Dash as if it had come plain.

    Parsing makes several copies of a body. So a bulky one waits for its turn first, compressed.
    It does not hold the turn while it arrives, which may take minutes.
    """
    encoding = request.environ.pop("HTTP_CONTENT_ENCODING", "identity")
    if encoding not in ("identity", "gzip"):
        abort(415, "Of compressed requests, only gzip is accepted.")
    if encoding == "identity" and (request.content_length or _BULKY) < _BULKY:
        return request.get_data()
    packed = _receive(is_packed=encoding == "gzip")
    if (body := _unpacked(packed, _BULKY)) is None:
        until_answered.enter_context(queue.turn(large=True))
        if (body := _unpacked(packed, MOST_BYTES)) is None:
            abort(413)
    request.stream = io.BytesIO(body)
    return body


def forget() -> None:
    """Once parsed, as Flask would keep the bytes beside the result until the answer is sent."""
    request.stream = io.BytesIO()
    vars(request).pop("_cached_data", None)


def _receive(*, is_packed: bool) -> bytes:
    try:
        end = transfers.begin()
    except HTTPException:
        with suppress(HTTPException):
            for _ in _pieces():  # a client hears the refusal only when it has sent all
                pass
        raise
    try:
        if is_packed:
            return b"".join(_pieces())
        packer = fast_zlib.compressobj(1, wbits=GZIP)
        return b"".join([*map(packer.compress, _pieces()), packer.flush()])
    finally:
        end()


def _pieces() -> Iterator[bytes]:
    try:
        while piece := request.stream.read(_BULKY // 4):
            yield piece
    except OSError:
        raise ClientDisconnected from None


def _unpacked(packed: bytes, most: int) -> bytes | None:
    """None if there are more than `most` bytes, which are then not unpacked."""
    try:
        body = zlib.decompressobj(GZIP).decompress(packed, most + 1)
    except zlib.error:
        abort(400, "The request says that it is compressed, but is not.")
    return body if len(body) <= most else None
