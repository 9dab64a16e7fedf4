from uuid import UUID

from phrases import Phrase, Problem
from registry import locks
from registry.imports.applying import apply, fail
from registry.imports.checking import check
from registry.imports.models import Import
from registry.imports.services import enqueue

#: A file that kills its worker would otherwise be tried for ever, and django-q2 keeps no count of that.
MAX_ATTEMPTS = 3


def advance(import_id: UUID) -> None:
    """Take a file as far as it can go. Only a job changes a file in progress, and the claim admits one job."""
    with locks.claim(f"import {import_id}") as claimed:
        this = Import.objects.in_progress().filter(pk=import_id)
        while claimed and (file := this.first()):
            this.update(attempts=file.attempts + 1)
            try:
                if file.attempts >= MAX_ATTEMPTS:
                    raise Problem(
                        "import_interrupted",
                        Phrase("Work on the file kept being interrupted. Nothing was taken from it; send it again."),
                    )
                (check if file.status == Import.Status.CHECKING else apply)(file)
            except Problem as problem:
                fail(this.get(), problem)


def resume() -> None:
    """Queue again whatever a stopped worker left unfinished."""
    for import_id in Import.objects.in_progress().values_list("pk", flat=True):
        with locks.claim(f"import {import_id}") as is_idle:
            pass
        if is_idle:
            enqueue(import_id)
