import os
import random
import sys
from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory

import django

parser = ArgumentParser(prog="make faults", description="Kill a registry's processes under load. Exits 1 on any loss.")
parser.add_argument("--kills", type=int, default=60, help="default: %(default)s")
parser.add_argument("--seed", type=int, default=random.randrange(10**6), help="of the kills' order; default: any")
options = parser.parse_args()

# The seeding imports models. No database is opened from this process through Django.
os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
django.setup()
from tests.faults.trial import trial  # noqa: E402
from tests.running import call_in  # noqa: E402

print(f"Seed {options.seed}")
with TemporaryDirectory(prefix="lastro-faults-") as folder:
    home = Path(folder)
    faults = trial(home, call_in(home, "tests.system.seeding.plant"), options.kills, options.seed)
print(*faults or ["Nothing was lost."], sep="\n")
sys.exit(bool(faults))
