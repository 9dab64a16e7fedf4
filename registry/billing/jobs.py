from registry.billing.services import arrears, issuing


def sweep() -> None:
    """Bills, reminds, warns and proposes sanctions, as each falls due."""
    issuing.bill_ended_months()
    arrears.chase_all()
    arrears.propose_sanctions()
