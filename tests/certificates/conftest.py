import io

import pytest
from pypdf import PdfReader

from certificates import issuing


def pages_of(certificate):
    reader = PdfReader(io.BytesIO(certificate.pdf.content))
    return [" ".join(page.extract_text().split()) for page in reader.pages]


def text_of(certificate):
    return " ".join(pages_of(certificate))


@pytest.fixture
def lien(world, asset):
    return world.pledge(asset, amount="600", creditor_name="Łukasz & <Søn>").lien


@pytest.fixture
def certificate(world, lien):
    return issuing.obtain(by=world.agent, asset_id=lien.asset_id)
