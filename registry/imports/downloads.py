from pathlib import PurePath

from django.db.models import Func, TextField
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
    names = Func("cells", function="jsonb_object_keys", output_field=TextField())
    sent = set(rejected.order_by().values_list(names, flat=True).distinct())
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
