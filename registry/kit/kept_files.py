"""Keeps a form's files while the user corrects its other fields, because a page cannot fill in a file field."""

from datetime import timedelta

from django import forms
from django.core.files.uploadedfile import SimpleUploadedFile
from django.http import HttpRequest
from django.utils import timezone
from django.utils.datastructures import MultiValueDict

from registry import inputs
from registry.journal import bulk
from registry.kit.http import user_of
from registry.kit.models import KeptFile

#: The checkboxes, one for each kept file, by which the page asks to use them.
KEPT = "kept_file"
LIFE = timedelta(days=1)


def files_of(request: HttpRequest) -> MultiValueDict[str, SimpleUploadedFile]:
    """Return the files that were sent. A field that got nothing new gets the files that were kept for it."""
    files: MultiValueDict[str, SimpleUploadedFile] = request.FILES.copy()  # type: ignore[assignment]
    ids = [int(text) for text in request.POST.getlist(KEPT) if text.isdecimal() and len(text) < 18]
    for kept in KeptFile.objects.filter(user=user_of(request), pk__in=ids).order_by("pk"):
        if kept.field not in request.FILES and not request.POST.get(f"{kept.field}_pasted", "").strip():
            files.appendlist(kept.field, SimpleUploadedFile(kept.name, bytes(kept.content)))
    return files


def keep(request: HttpRequest, form: forms.BaseForm) -> None:
    """Store the files of a form that comes back, and note them on their fields for the page to show."""
    for name, field in form.fields.items():
        # A file that was refused has to be chosen again anyway.
        if name in form.errors or name not in form.files:
            continue
        field.kept_files = []  # type: ignore[attr-defined]
        for file in form.files.getlist(name):
            file.seek(0)
            kept = KeptFile(user=user_of(request), field=name, name=inputs.file_name(file.name or ""))
            kept.content = file.read()
            with bulk.in_binary():
                kept.save()
            field.kept_files.append(kept)  # type: ignore[attr-defined]


def forget_old() -> None:
    KeptFile.objects.filter(kept_at__lt=timezone.now() - LIFE).delete()
