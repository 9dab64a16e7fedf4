"""Checks that the journal is whole, and that every record is what its journal says."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

from django.apps import apps
from django.db.models import Exists, OuterRef, Q, QuerySet

from phrases import Phrase
from registry.journal.models import Entry, Recorded
from registry.locks import one_snapshot

_CHUNK = 2000


@dataclass
class Report:
    entries: int = 0
    records: int = 0
    faults: list[Phrase] = field(default_factory=list)

    def add(self, subject_type: str, subject_id: UUID, cause: Phrase) -> None:
        self.faults.append(Phrase("%(column)s: %(error)s", column=f"{subject_type} {subject_id}", error=cause))


def verify() -> Report:
    with one_snapshot():
        report = Report(entries=Entry.objects.count())
        of_no_kind = Entry.objects.all()
        for model in apps.get_models():
            if issubclass(model, Recorded):
                _verify_model(model, report)
                kind = Q(subject_type=model._meta.label_lower)
                # An anti-join. NOT IN would take time by the square of the rows, once they outgrow its memory.
                present = Exists(model._base_manager.filter(pk=OuterRef("subject_id")))
                _report_orphans(Entry.objects.filter(kind, ~present), report)
                of_no_kind = of_no_kind.exclude(kind)
        _report_orphans(of_no_kind, report)
    return report


def _report_orphans(orphans: QuerySet[Entry], report: Report) -> None:
    for subject_type, subject_id in orphans.values_list("subject_type", "subject_id").distinct():
        report.add(subject_type, subject_id, Phrase("the record is gone, but its journal remains."))


def _verify_model(model: type[Recorded], report: Report) -> None:
    rest = records = model._base_manager.defer(*model.unjournaled).order_by("pk")
    while chunk := list(rest[:_CHUNK]):
        chains = defaultdict(list)
        for entry in Entry.objects.filter(subject_id__in=[record.pk for record in chunk]).order_by("revision"):
            chains[entry.subject_id].append(entry)
        for record in chunk:
            for cause in _faults(record, chains[record.pk]):
                report.add(model._meta.label_lower, record.pk, cause)
        report.records += len(chunk)
        rest = records.filter(pk__gt=chunk[-1].pk)


def _faults(record: Recorded, chain: list[Entry]) -> Iterator[Phrase]:
    seal = ""
    replayed: dict[str, Any] = {}
    for entry in chain:
        if entry.digest() != entry.seal:
            yield Phrase("entry %(revision)s was changed.", revision=entry.revision)
        if entry.previous_seal != seal:
            yield Phrase("what came before entry %(revision)s was removed or rewritten.", revision=entry.revision)
        seal = entry.seal
        replayed |= entry.after
    if not chain or (record.revision, record.seal) != (chain[-1].revision, seal):
        yield Phrase("its last entry was removed or rewritten.")
    # A field that a later release adds is in no earlier entry, and is not compared until one sets it.
    if differing := [name for name, fact in record.facts().items() if replayed.get(name, fact) != fact]:
        yield Phrase("the record disagrees with its journal in: %(fields)s.", fields=", ".join(differing))
    if not record.is_intact():
        yield Phrase("its file was changed.")
