"""`lastro verify`: exits 0 only if the journal is whole."""

import os
from argparse import Namespace
from typing import TYPE_CHECKING

from lastro.runtime.environment import opened
from lastro.runtime.home import Home
from phrases import Phrase

if TYPE_CHECKING:
    from registry.journal.verification import Report


def run(options: Namespace) -> int:
    home = Home.find(options.home, "registry", "demo")
    is_embedded = not os.environ.get("DATABASE_URL")
    with opened(home, needs_key=False):
        from lastro.backups import schema
        from lastro.checkpoints import documents
        from registry.journal.verification import verify
        from registry.locks import one_snapshot

        if is_embedded:
            print(Phrase("Checking %(home)s", home=str(home.path)))
        checkpoints = [documents.read(path.read_bytes(), str(path)) for path in options.checkpoint]
        with schema.as_if_current(), one_snapshot():
            report = verify()
            for checkpoint in checkpoints:
                faults = list(checkpoint.faults(trusted=options.signer))
                report.faults += faults
                if not faults:
                    print(checkpoint.agreement)
    return announce(report)


def announce(report: "Report") -> int:
    """Returns the command's exit status."""
    for fault in report.faults:
        print(fault)
    if report.faults:
        print(Phrase("The journal is NOT whole. Faults: %(count)s.", count=len(report.faults)))
        return 1
    print(
        Phrase(
            "The journal is whole: %(entries)s entries on %(records)s records.",
            entries=report.entries,
            records=report.records,
        )
    )
    return 0
