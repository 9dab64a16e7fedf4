from uuid import UUID

from registry import background
from registry.imports.applying import apply, fail
from registry.imports.checking import check
from registry.imports.models import Import


def advance(import_id: UUID) -> None:
    """Take a file as far as it can go."""
    background.advance(Import.objects.in_progress(), import_id, _step, fail)


def _step(file: Import) -> None:
    if is_fresh := file.status == Import.Status.CHECKING:
        check(file)
    if file.status == Import.Status.APPLYING:
        apply(file, is_fresh=is_fresh)


def resume() -> None:
    background.resume(Import.objects.in_progress(), "registry.imports.jobs.advance")
