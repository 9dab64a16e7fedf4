from phrases import Phrase, Problem


class UnreadableFile(Problem):
    def __init__(self, message: Phrase) -> None:
        super().__init__("unreadable_file", message)


class Misquoted(UnreadableFile):
    """Under the wrong separator, a sound file looks like this too."""

    def __init__(self, line: int) -> None:
        super().__init__(Phrase("Line %(line)s has a quotation mark out of place, or a huge cell.", line=str(line)))


class BadCell(Problem):
    def __init__(self, message: Phrase) -> None:
        super().__init__("bad_cell", message)
