"""Finds a word anywhere in a record's `search_text`, by an index, on a PostgreSQL that has no pg_trgm.

The index holds the text cut into pieces of three characters: a third of its trigrams, and so a third of the cost to
each write. A word can begin at any of three places in a piece. For each, the index finds the texts that have all the
whole pieces that the word would then cover, and only those are read.
"""

from functools import reduce
from operator import or_
from string import ascii_lowercase, digits
from uuid import UUID

from django.contrib.postgres.fields import ArrayField
from django.contrib.postgres.indexes import GinIndex
from django.contrib.postgres.lookups import DataContains, Overlap
from django.db.models import Func, Index, Model, Q, TextField, Value
from django.db.models.functions import Cast

from tabular.cells import fold

_PIECE = 3
#: A shorter word may cover too little of any piece, and is looked for row by row.
SHORTEST_INDEXED = _PIECE + 1
#: A word that more rows have is met soon enough by reading them in the list's order.
FEW = 1000

_PIECES = Func("search_text", function="pieces_of", output_field=ArrayField(TextField()))


_USUAL_LETTERS = f"{ascii_lowercase}{digits} "
_HAS_OTHER_LETTERS = Q(search_text__regex=f"[^{_USUAL_LETTERS}]")


def search_indexes(name: str) -> list[Index]:
    return [GinIndex(_PIECES, name=name), Index(fields=["id"], condition=_HAS_OTHER_LETTERS, name=f"{name}_unusual")]


def _as_array(pieces: list[str]) -> Cast:
    return Cast(Value(pieces), _PIECES.output_field)


def _covers(word: str, first: int) -> Q:
    """Return what a text must have for this word to begin `first` characters before one of its pieces."""
    if whole := [word[at : at + _PIECE] for at in range(first, len(word) - _PIECE + 1, _PIECE)]:
        return Q(DataContains(_PIECES, _as_array(whole)))
    # It covers no whole piece. One of them ends with its start, and the index can be asked for every such piece.
    return Q(Overlap(_PIECES, _as_array([letter + word[:first] for letter in _USUAL_LETTERS]))) | _HAS_OTHER_LETTERS


def containing(model: type[Model], word: str) -> Q:
    """Whatever its case, accents and punctuation."""
    return narrowed_to(word, few_containing(model, word))


def narrowed_to(word: str, ids: list[UUID] | None) -> Q:
    """Return the condition for a word, given what `few_containing` found of it."""
    return Q(search_text__contains=fold(word)) if ids is None else Q(pk__any=ids)


def few_containing(model: type[Model], word: str) -> list[UUID] | None:
    """The ids of all the rows that have it, whoever may see them. None if they are many, or no index can tell.

    This is a query of its own. Inside a list's, the planner might cut every row into pieces instead of using the index.
    """
    word = fold(word)
    if len(word) < SHORTEST_INDEXED or not any(isinstance(each, GinIndex) for each in model._meta.indexes):
        return None
    covered = reduce(or_, (_covers(word, first) for first in range(_PIECE)))
    ids = list(model._base_manager.filter(covered, search_text__contains=word).values_list("pk", flat=True)[: FEW + 1])
    return ids if len(ids) <= FEW else None
