"""`lastro upgrade`: what `serve` does as it starts, for a registry whose parts are started separately."""

from argparse import Namespace

from lastro.runtime.environment import opened
from lastro.runtime.home import Home
from phrases import Phrase


def run(options: Namespace) -> int:
    home = Home.find(options.home, "registry", "demo")
    with opened(home):
        from lastro.backups.upgrading import upgrade

        upgrade(home)
    print(Phrase("The database is up to date."))
    return 0
