"""`lastro backup`: the whole registry in one file, while it runs."""

import signal
import sys
from argparse import Namespace

from lastro.runtime.environment import opened
from lastro.runtime.home import Home
from phrases import Phrase


def run(options: Namespace) -> int:
    # Python would otherwise stop at once, and leave the unfinished file behind.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    home = Home.find(options.home, "registry", "demo")
    with opened(home):
        from lastro.backups.saving import save

        path = save(home, options.file)
    print(Phrase("The backup is in %(path)s. It holds the keys: keep it as secret as they are.", path=str(path)))
    return 0
