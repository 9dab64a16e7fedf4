"""Terms of each shape that the registry holds, as the API takes them."""

from tests.world import BANK, COMPANY, PERSON, RIVAL, terms

_FIXED = {"index": "PRE", "percentage": "100", "rate": "12.125"}
_LENT = {"issuer_document": PERSON, "holder_document": BANK, "holder_nature": "PJ"}
_PARTIES = {"issuer_document": BANK, "holder_document": COMPANY, "issue_date": "2026-01-05"}
_DOLLARS = {**_PARTIES, "maturity_date": "2026-07-06", "side": "BUY", "underlying": "USD", "notional": "1000.00"}

LF = terms(
    kind="LF",
    identifier="LF-1",
    holder_document=RIVAL,
    holder_nature="PJ",
    face_value="50000.00",
    quantity=4,
    maturity_date="2029-01-05",
    payment="PERIODIC",
    every="6M",
    first_payment="2026-07-05",
)
CCB = terms(
    kind="CCB",
    identifier="CCB-1",
    **_FIXED,
    **_LENT,
    payment="AMORTISED",
    amortisation="A4",
    amortisations=[{"date": "2026-06-05", "percentage": "33.125"}, {"date": "2027-01-05", "percentage": "66.875"}],
)
STEPPED = terms(identifier="STEP-1", steps=[{"start": "2026-06-05", "percentage": "115"}])
SIMPLIFIED = terms(identifier="SIMPLE-1", index="PRE", percentage="100", payment="SIMPLIFIED", redemption_value="1120")
PERPETUAL = LF | {"kind": "LFSC", "identifier": "LFSC-1", "payment": "PERPETUAL", "maturity_date": None}
NDF = {"kind": "NDF", "identifier": "NDF-1", **_DOLLARS, "forward": "5.125"}
OPTION = {"kind": "OPTION", "identifier": "OPT-1", **_DOLLARS, "right": "CALL", "strike": "5.40", "cap": "6.00"}
SWAP = {
    "kind": "SWAP",
    "identifier": "SWAP-1",
    **_PARTIES,
    "maturity_date": "2027-01-05",
    "notional": "1000000.00",
    "legs": [{"index": "DI", "percentage": "100"}, {"index": "PRE", "rate": "14.125"}],
}
CASES = [LF, CCB, STEPPED, SIMPLIFIED, PERPETUAL, NDF, OPTION, SWAP]


def register(world, case, by=None, **changes):
    """The request."""
    return world.submit(case | changes, by or world.agent)
