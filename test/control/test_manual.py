import math
import re

from support import ROOT

from dob_framework.simulation import breakdowns, contacts


def test_the_loop_in_the_manual_holds_station_by_the_slow_force():
    page, names = (ROOT / "docs/controller.md").read_text("utf-8"), {}
    exec(re.findall("```python\n(.*?)```", page, re.DOTALL)[0], names)
    # Its PD part alone would stand off by the wind's 95 N over 100 N/m.
    assert math.hypot(*names["boat"].eta[:2]) < 0.25


def test_the_keys_of_each_mishap_are_in_the_manual():
    page = (ROOT / "docs/simulator.md").read_text("utf-8")
    keys = (*contacts.KEYS, *contacts.Quay.KEYS, *contacts.Mooring.KEYS, *breakdowns.KEYS)
    assert not [key for key in keys if not re.search(f"`{key}[`:]", page)]
