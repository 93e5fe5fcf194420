"""`python -m dob_framework.nodes NAME` starts a node wherever its executable was installed."""

import sys

from dob_framework.nodes.main import run

sys.exit(run(sys.argv.pop(1)))
