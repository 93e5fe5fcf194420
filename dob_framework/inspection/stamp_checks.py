"""Mistakes that show in the stamps alone."""

from collections.abc import Iterator

import numpy as np

from dob_framework.inspection.finding import Finding
from dob_framework.inspection.survey import Stream, Survey

_FAR = 5.0  # s between a header's stamp and its recording, beyond any transport delay
_APART = 1.0  # s between two inputs' clocks, about when thrust counts as stale


def check_stamps(survey: Survey) -> Iterator[Finding]:
    for name, stream in survey.streams.items():
        if stream.zeros > 1:
            yield Finding(
                "zero stamps",
                f"{stream.zeros} of {stream.cadence.count} stamps of {name} are zero",
                "set header.stamp in the publisher; until then the time of arrival is used",
            )
    # A CSV row has one time for both inputs, and messages without a header have none of their own.
    stamped = [item for item in survey.streams.items() if len(item[1].offsets.rows())]
    for name, stream in stamped if survey.bag else list(survey.streams.items())[:1]:
        yield from _check_order(name, stream, survey.bag)
    yield from _check_clocks(stamped)


def _check_order(name: str, stream: Stream, bag: bool) -> Iterator[Finding]:
    cadence = stream.cadence
    if cadence.repeated:
        remedy = "stamp each message anew" if bag else "write the time with more decimals"
        yield Finding(
            "repeated stamps",
            f"{cadence.repeated} of {cadence.count} stamps of {name} equal the one before",
            f"{remedy}; replay drops the repeats",
        )
    if cadence.backward:
        remedy = "look for a second publisher or a looping bag" if bag else "sort or split the log"
        yield Finding(
            "backward stamps",
            f"{cadence.backward} of {cadence.count} stamps of {name} precede the one before",
            f"{remedy}; replay drops late samples, and restarts where the clock goes back",
        )


def _check_clocks(stamped: list[tuple[str, Stream]]) -> Iterator[Finding]:
    offsets = {name: float(np.median(stream.offsets.rows())) for name, stream in stamped}
    if not offsets:
        return
    early, late = min(offsets, key=offsets.__getitem__), max(offsets, key=offsets.__getitem__)
    if offsets[late] - offsets[early] > _APART:
        yield Finding(
            "clocks differ",
            f"the stamps of {late} run {offsets[late] - offsets[early]:.4g} s ahead of {early}'s",
            "stamp both from one clock (the same use_sim_time, or synchronised computers)",
        )
    elif abs(offsets[late]) > _FAR:
        yield Finding(
            "stamps far from the bag's times",
            f"the stamps of {', '.join(offsets)} are {offsets[late]:+.4g} s from their recording",
            "record with --use-sim-time if time is simulated, or synchronise the computers;"
            " replay follows the stamps, so its output is on their clock",
        )
