"""Case numbers. The courts' single numbering (CNJ Resolution 65/2008) has twenty digits, two of them check digits."""

import re

from phrases import Phrase
from tabular.cells import fold

# NNNNNNN-DD.AAAA.J.TR.OOOO, without its punctuation. Courts often leave out the leading zeros.
_CNJ = re.compile(r"([0-9]{1,7})([0-9]{2})((?:19|20)[0-9]{2}[1-9][0-9]{6})")


def case_key(case_number: str) -> str:
    """Return what two spellings of one case have in common."""
    key = fold(case_number)
    return key.zfill(20) if _CNJ.fullmatch(key) else key


def case_warnings(case_number: str) -> list[Phrase]:
    """Only a warning, because an authority's own number can have the same shape."""
    parts = _CNJ.fullmatch(fold(case_number))
    if parts and int(parts[1] + parts[3] + parts[2]) % 97 != 1:
        return [Phrase("The check digits of case %(case)s are wrong. Compare it with the order.", case=case_number)]
    return []
