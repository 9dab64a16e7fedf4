"""What users type stays text. The walk of all routes holds pages to that, and tests/tabular holds spreadsheets."""

import io

from django.core.files.base import ContentFile
from pypdf import PdfReader

from registry import printing
from registry.kit.http import as_download
from registry.liens.models import Order
from registry.notifications import mail
from tests.world import browser_of


def test_a_file_name_is_neither_a_path_nor_a_header():
    for name, expected in (
        ("../../.profile", 'filename="-..-.profile"'),
        ('a"\r\nSet-Cookie: b.pdf', 'filename="a\\"Set-Cookie: b.pdf"'),
        ("ofício\u202efdp.exe", "filename*=utf-8''of%C3%ADciofdp.exe"),
    ):
        assert as_download(name) == f"attachment; {expected}"


def test_an_uploaded_page_is_only_ever_a_download(world, asset):
    lien = world.order(asset, file=ContentFile(b"%PDF-<script>alert(1)</script>", "order.html"))
    answer = browser_of(world.agent).get(f"/liens/{lien.pk}/orders/{Order.objects.get().pk}/")
    assert [answer[name] for name in ("Content-Type", "Content-Disposition", "X-Content-Type-Options")] == [
        "application/octet-stream",
        'attachment; filename="order.html"',
        "nosniff",
    ]


def test_a_subject_adds_no_header(db, mailoutbox):
    mail.post(to="one@example.org", subject="Hello\r\nBcc: other@example.org", body="Text")
    mail.send_due()
    message = mailoutbox[0].message()
    assert (message["Subject"], message["Bcc"]) == ("Hello Bcc: other@example.org", None)


def test_a_pdf_prints_markup_as_it_was_typed():
    typed = '<b>A</b> &amp; <img src="b.png"/>'
    content = printing.render(lambda: [printing.text(typed)], lambda canvas, pages: None)
    assert PdfReader(io.BytesIO(content)).pages[0].extract_text().strip() == typed
