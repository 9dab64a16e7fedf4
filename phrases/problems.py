from collections.abc import Mapping
from typing import Any

from phrases.phrase import Phrase


class Problem(Exception):
    """Something that the user can put right: a stable `code`, its cause, and the fields at fault, if any."""

    def __init__(self, code: str, message: Phrase, errors: Mapping[str, Phrase] | None = None) -> None:
        super().__init__(code)
        self.code = code
        self.message = message
        self.errors = dict(errors or {})

    def __str__(self) -> str:
        return " ".join(map(str, self.errors.values())) or str(self.message)

    def to_json(self) -> dict[str, Any]:
        errors = [[field, message.to_json()] for field, message in self.errors.items()]
        return {"code": self.code, "message": self.message.to_json(), "errors": errors}

    @staticmethod
    def from_json(stored: dict[str, Any]) -> "Problem":
        errors = {field: Phrase.from_json(message) for field, message in stored["errors"]}
        return Problem(stored["code"], Phrase.from_json(stored["message"]), errors)


class Invalid(Problem):
    """Bad input, field by field."""

    def __init__(self, errors: Mapping[str, Phrase], code: str = "invalid") -> None:
        super().__init__(code, Phrase("Some fields need correcting."), errors)
