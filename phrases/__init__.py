"""Sentences and errors that are translated when they are read, not when they are raised.

A job has no reader, and the provider and the agent who later open its result may speak different languages. So a
message travels, and is stored, as its English template and its values. Plain Python: no Django.
"""

from phrases.phrase import Phrase
from phrases.problems import Invalid, Problem

__all__ = ["Invalid", "Phrase", "Problem"]
