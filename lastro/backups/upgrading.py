"""Brings a database up to the installed release."""

from lastro import jobs
from lastro.backups import schema
from lastro.backups.saving import save
from lastro.runtime.home import Home
from phrases import Phrase
from registry import locks


def upgrade(home: Home) -> None:
    """Whatever there is to lose is backed up first. If that fails, nothing is migrated."""
    if schema.is_current():
        # A release can bring a sweep and no migration.
        jobs.install_schedules()
        return
    with locks.in_turn(schema.LOCK):
        # Another machine may have done it while this one waited.
        if schema.is_current():
            return
        if not schema.is_empty():
            path = save(home, label="before-upgrade")
            print(Phrase("Before this upgrade, the registry was backed up to %(path)s.", path=str(path)), flush=True)
        schema.migrate()
