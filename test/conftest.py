import os

from hypothesis import settings

from dob_framework.nodes.isolation import isolate
from dob_framework.threads import use_one_thread

use_one_thread()
isolate(20 + int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:]) % 20)
settings.register_profile("quick", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("quick")
