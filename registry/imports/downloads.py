from pathlib import PurePath

from django.http import HttpResponseBase
from django.utils.translation import gettext as _

from registry.assets.layout import ALL_FIELDS, ROW_FIELDS
from registry.imports.models import Import
from registry.kit.http import download


def template(extension: str) -> HttpResponseBase:
    # Headings alone: an example row would sooner or later be registered.
    return download(_("lastro-template"), extension, [each.heading for each in ROW_FIELDS.values()], [])


def rejected_rows(file: Import, extension: str) -> HttpResponseBase:
    """As they were sent, with their causes beside them, ready to be corrected and uploaded again."""
    rejected = file.rows.rejected().order_by("number")
    # Every row of a table has the same columns.
    sent = rejected.values_list("cells", flat=True).first() or {}
    fields = ROW_FIELDS | {name: each for name, each in ALL_FIELDS.items() if name in sent}
    rows = (
        [
            *(row.cells.get(name) for name in fields),
            row.number,
            " ".join(f"{column}: {cause}" if column else str(cause) for column, cause in row.faults),
        ]
        for row in rejected.iterator()
    )
    headings = [*(each.heading for each in fields.values()), _("Row"), _("Errors")]
    return download(f"{PurePath(file.name).stem}-{_('rejected')}", extension, headings, rows)
