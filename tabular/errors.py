from phrases import Phrase, Problem


class UnreadableFile(Problem):
    def __init__(self, message: Phrase) -> None:
        super().__init__("unreadable_file", message)


class BadCell(Problem):
    def __init__(self, message: Phrase) -> None:
        super().__init__("bad_cell", message)
