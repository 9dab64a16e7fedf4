"""The ways in which a service says no, besides `phrases.Invalid`."""

from phrases import Phrase, Problem


class Forbidden(Problem):
    """The caller's role, mandate or standing does not allow it."""


class NotFound(Problem):
    """One answer for what does not exist and for what the caller may not see, so that neither can be probed."""

    def __init__(self) -> None:
        super().__init__("not_found", Phrase("There is no such record, or you may not see it."))


class Conflict(Problem):
    """It clashes with the record, or with opening hours."""


class StillRunning(Conflict):
    """A call was repeated before its first try had ended."""

    def __init__(self) -> None:
        super().__init__("still_running", Phrase("This is still being carried out. Try again in a few seconds."))


class TooManyCalls(Problem):
    """From one address, in one minute."""
