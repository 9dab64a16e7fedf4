"""Finds a word anywhere in a record's `search_text`, by an index, on a PostgreSQL that has no pg_trgm.

The index holds the text cut into pieces of three characters: a third of its trigrams, and so a third of the cost to
each write. A word can begin at any of three places in a piece. For each, the index finds the texts that have all the
whole pieces that the word would then cover, and only those are read.
"""

from functools import reduce
from operator import or_

from django.contrib.postgres.fields import ArrayField
from django.contrib.postgres.indexes import GinIndex
from django.contrib.postgres.lookups import DataContains
from django.db.models import Func, Model, Q, TextField, Value
from django.db.models.functions import Cast

from tabular.cells import fold

_PIECE = 3
#: A shorter word may cover no whole piece, and is looked for row by row.
SHORTEST_INDEXED = 2 * _PIECE - 1

_PIECES = Func("search_text", function="pieces_of", output_field=ArrayField(TextField()))


def search_index(name: str) -> GinIndex:
    return GinIndex(_PIECES, name=name)


def containing(model: type[Model], word: str) -> Q:
    """Whatever its case, accents and punctuation."""
    word = fold(word)
    found = Q(search_text__contains=word)
    if len(word) < SHORTEST_INDEXED or not any(isinstance(each, GinIndex) for each in model._meta.indexes):
        return found
    cuts = ([word[at : at + _PIECE] for at in range(first, len(word) - _PIECE + 1, _PIECE)] for first in range(_PIECE))
    return found & reduce(or_, (Q(DataContains(_PIECES, Cast(Value(each), _PIECES.output_field))) for each in cuts))
