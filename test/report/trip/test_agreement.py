import math
import re

from dob_framework.estimation.aiding.measurement import VELOCITY, Innovation
from dob_framework.report.trip.agreement import Agreement


def test_each_innovation_counts_once_and_one_over_the_limit_counts_apart():
    agreement = Agreement()
    for miss in (0.03, 0.03, -0.03, 0.03, 1.0):
        ratio = miss**2 / (16 * 0.02**2)
        seen = Innovation((miss, math.nan, math.nan), (0.02**2,) * 3, (ratio, math.nan, math.nan))
        assert agreement.add({VELOCITY: seen}, settled=True)[0] == ratio
    text = " ".join(re.sub("<[^>]+>|&nbsp;", " ", agreement.section()).split())
    assert "Velocity, surge (m/s) 0.03 0.02 25 %" in text
    assert "sway" not in text
