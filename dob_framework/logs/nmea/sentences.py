"""Finding the sentences in a text file, and any time that the logger wrote beside them."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, NamedTuple

from dob_framework.logs.csv.lines import Lines, head_of
from dob_framework.logs.csv.time import Clock
from dob_framework.logs.translated import library

_SENTENCE = re.compile(r'[$!]([A-Z0-9]{2})([A-Z]{3}),[^$!*"\\\t\n]*(\*\w{0,2})?')
_PLAIN_HEADER = re.compile(r"(?i)\b(tau_x|psi|u\b.{1,12}\bv)\b")
_UNIX = re.compile(r"(?<![\d.])([12]\d{9})(?:((?:\d{3}){1,3})|\.(\d+))?(?!\d)")
_CLOCK = re.compile(r"(\d{4}-\d\d-\d\d[T ])?\d\d:\d\d:\d\d(\.\d+|,\d{3})?(Z|[-+]\d\d:?\d\d)?")


def is_nmea(path: Path) -> bool:
    """Not so a CSV log that keeps sentences in one of its columns."""
    head = head_of(path)
    found = list(_SENTENCE.finditer(head))
    sure = len(found) > 2 or any(sentence[3] for sentence in found)
    return sure and not _PLAIN_HEADER.search(head[: found[0].start()])


class Sentence(NamedTuple):
    name: str  # such as RMC
    talker: str
    fields: Any  # as pynmea2 gives them
    checked: bool  # it has a checksum
    logged: int | None  # ns, by the logger's clock


class Sentences:
    """One pass over the file. The counts are complete once it has ended."""

    def __init__(self, path: Path) -> None:
        self._nmea = nmea = library("pynmea2", path)
        if "THS" not in nmea.TalkerSentence.sentence_types:  # defining a class registers it
            fields = (("Heading", "heading"), ("Mode", "mode"))
            type(nmea.TalkerSentence)("THS", (nmea.TalkerSentence,), {"fields": fields})
        self.lines = Lines(path)
        self.others: Counter[str] = Counter()
        self.damaged = 0
        self._clocks = {dated: Clock(dated, "ymd") for dated in (False, True)}

    def read(self, wanted: Collection[str]) -> Iterator[Sentence]:
        with closing(self.lines):
            for _, line in self.lines.numbered:
                for found in _SENTENCE.finditer(line):
                    talker, name, checksum = found.groups()
                    if name not in wanted or talker[0] == "P":  # a maker's own
                        self.others[talker + name if talker[0] == "P" else name] += 1
                        continue
                    try:
                        fields = self._nmea.parse(found[0])
                    except self._nmea.ParseError:
                        self.damaged += 1
                        continue
                    bare = len(found[0]) == len(line)
                    logged = None if bare else self._logged(_SENTENCE.sub(" ", line))
                    yield Sentence(name, talker, fields, bool(checksum), logged)

    def _logged(self, around: str) -> int | None:
        """From a prefix, a suffix or a tag block's c:, in Unix time or as a time of day."""
        if unix := _UNIX.search(around):
            return int(unix[1] + (unix[2] or unix[3] or "").ljust(9, "0")[:9])
        if stamp := _CLOCK.search(around):
            with suppress(ValueError):
                return round(self._clocks[bool(stamp[1])].seconds(stamp[0]) * 1e6) * 1000
        return None
