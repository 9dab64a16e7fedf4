"""One line for each event, with its request's id, and with no token or whole CPF. Settings load it before any model."""

import json
import logging
import re
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

request_id: ContextVar[str] = ContextVar("request_id", default="")

_MASKS = [
    (re.compile(pattern, re.IGNORECASE), mask)
    for pattern, mask in (
        (r"(lastro|whsec)_[\w+/=-]{40,}", r"\1_***"),
        (r"\b(Bearer|Basic) [\w.~+/=-]{8,}", r"\1 ***"),
        (r"\beyJ[\w-]+\.[\w.-]+", "***"),
        # The addresses that are themselves secrets: of a certificate's check, and of a password link.
        (r"/(verify|verifications|password)/[\w.-]+", r"/\1/***"),
        (r"(token|secret|password|[?&]code|sessionid)=[^\s&;'\"]+", r"\1=***"),
        (r"(://[^\s/:@]*):[^\s/]+@", r"\1:***@"),
        # Whatever could be or hold a CPF, bare or punctuated.
        (r"\d{3,}[. ]?\d{3}[. ]?\d{3}[-. /]?\d{2,}", "***"),
    )
]
#: What `extra` may add to a line. These are ours, and hold nothing that a user typed.
_FIELDS = ("method", "route", "status", "milliseconds", "user", "participant", "token", "address", "second_factor")


def scrubbed(text: str) -> str:
    for pattern, mask in _MASKS:
        text = pattern.sub(mask, text)
    return text


class Json(logging.Formatter):
    def fields(self, record: logging.LogRecord) -> dict[str, Any]:
        # Django logs an error status after the middleware has let go of the id.
        identity = request_id.get() or getattr(getattr(record, "request", None), "id", "")
        return {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "message": scrubbed(record.getMessage()),
            **({"request_id": identity} if identity else {}),
            **{name: value for name in _FIELDS if (value := getattr(record, name, None)) is not None},
            **({"traceback": scrubbed(self.formatException(record.exc_info))} if record.exc_info else {}),
        }

    def format(self, record: logging.LogRecord) -> str:
        return json.dumps(self.fields(record), default=str)


class Text(Json):
    """The same, for a person at a terminal."""

    def format(self, record: logging.LogRecord) -> str:
        fields = self.fields(record)
        start = "{time} {level} {logger}: {message}".format_map(fields)
        rest = [f"{name}={fields[name]}" for name in ("request_id", *_FIELDS) if name in fields]
        return f"{' '.join([start, *rest])}\n{fields.get('traceback', '')}".rstrip()
