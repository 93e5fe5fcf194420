import os
import sys
from pathlib import Path

from hypothesis import settings

# The option `pythonpath` would do this, but Humble's pytest 6.2.5 lacks it.
sys.path[:0] = [str(Path(__file__).resolve().parents[level]) for level in (0, 1)]

from dob_framework.nodes.isolation import isolate
from dob_framework.threads import use_one_thread

use_one_thread()
isolate(20 + int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:]) % 20)
settings.register_profile("quick", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("quick")
