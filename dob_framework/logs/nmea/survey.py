"""A first look through the file: which talker to hear for each sentence, and which clock."""

import math
from collections import Counter, defaultdict
from pathlib import Path
from statistics import median_low

from dob_framework.logs.nmea.meanings import MEANINGS, Meaning
from dob_framework.logs.nmea.sentences import Sentence, Sentences
from dob_framework.logs.nmea.timing import nearest_day
from dob_framework.logs.translated import DAY

FIXES, ZDA, LOGGER = "fixes", "ZDA", "logger"  # what tells the time, the best first

_COMPARED = 200  # times, of the receiver's clock with the logger's
# One receiver changes among these talkers with the satellites that it sees.
_SATELLITES = {"GP", "GN", "GL", "GA", "GB", "BD", "GQ", "GI"}
_DATED = 365 * DAY  # a time beyond this is no time of day


class Survey:
    def __init__(self, path: Path) -> None:
        self.counts: Counter[str] = Counter()  # of readings, by topic
        self.variation = math.nan  # the first that is given
        self.fine = False  # the logger's clock has fractions of a second
        self._useful: dict[str, Counter[str]] = defaultdict(Counter)  # by sentence and talker
        self._checked: Counter[tuple[str, str]] = Counter()  # with a checksum, less without
        self._times: dict[str, list[tuple[int, int | None]]] = defaultdict(list)  # own and logged
        self._dates: dict[str, int] = {}
        self._first: set[str] | None = None  # the topics before the first time
        self._since: set[str] = set()  # and those since the newest
        self._newest: int | None = None
        self._latest: dict[str, tuple[int, str]] = {}  # by sentence: its time and talker
        self._two_receivers = False
        sentences = Sentences(path)
        for sentence in sentences.read(MEANINGS):
            self._add(sentence, MEANINGS[sentence.name](sentence.fields))

        self._talkers = {name: heard.most_common(1)[0][0] for name, heard in self._useful.items()}
        # A file that starts with a topic and ends without it has it just before each time.
        self.leading: set[str] = (self._first or set()) - self._since
        self.clock = next((kind for kind in (FIXES, ZDA, LOGGER) if kind in self._times), "")
        self.dated_by = next((kind for kind in (FIXES, ZDA) if kind in self._dates), "")
        self.start, self.skew = self._start_and_skew() if self.clock else (0, 0)
        self.notes = [*sentences.lines.notes.values(), *self._on_talkers()]
        if sentences.damaged:
            self.notes.append(f"sentences left out for a wrong checksum: {sentences.damaged}")
        self.unread = ", ".join(name for name, _ in sentences.others.most_common(30))

    @property
    def dated(self) -> bool:
        return self.start > _DATED

    def hears(self, name: str, talker: str) -> bool:
        chosen = self._talkers.get(name)
        return talker == chosen or (not self._two_receivers and {talker, chosen} <= _SATELLITES)

    def is_cut(self, sentence: Sentence) -> bool:
        """It has no checksum, where most of its kind have one."""
        return not sentence.checked and self._checked[sentence.name, sentence.talker] > 0

    def _add(self, sentence: Sentence, meaning: Meaning) -> None:
        name, talker, _, checked, logged = sentence
        self._checked[name, talker] += 1 if checked else -1
        self._useful[name][talker] += bool(meaning.readings or meaning.time is not None)
        self.counts.update(meaning.readings.keys())
        if math.isnan(self.variation):
            self.variation = meaning.variation
        if logged is not None:
            self.fine |= bool(logged % 10**9)
            self._times.setdefault(LOGGER, [(logged, logged)])
        if meaning.time is not None:
            time, before = self._latest.get(name, (None, talker))
            self._two_receivers |= time == meaning.time and before != talker
            self._latest[name] = (meaning.time, talker)
            kind = ZDA if name == ZDA else FIXES
            if len(self._times[kind]) < _COMPARED:
                self._times[kind].append((meaning.time, logged))
            # Until its first fix, a receiver may send any date.
            if meaning.midnight and (kind not in self._dates or FIXES not in self._times):
                self._dates[kind] = meaning.midnight + meaning.time
            if kind == FIXES and meaning.time != self._newest:
                if self._first is None:
                    self._first = self._since
                    self._dates.pop(ZDA, None)
                self._since, self._newest = set(), meaning.time
        if meaning.fixed is False and self._first is None:
            self._since.clear()
        self._since.update(meaning.readings)

    def _start_and_skew(self) -> tuple[int, int]:
        """The first time, and how far the logger's clock is ahead of it, if that is no delay."""
        pairs = self._times[self.clock]
        logged = [(own, stamp) for own, stamp in pairs if stamp is not None]
        date = self._dates.get(self.dated_by) or (logged[0][1] if logged else 0)
        start = nearest_day(pairs[0][0], date) if date > _DATED else pairs[0][0]
        skews = [
            stamp - nearest_day(own, start if stamp > _DATED else stamp) for own, stamp in logged
        ]
        skew = median_low(skews) if skews and self.clock != LOGGER else 0
        return start, skew if abs(skew) > (1 if self.fine else 2) * 10**9 else 0

    def _on_talkers(self) -> list[str]:
        return [
            f"{name} is read from the talker {talker}, and not from {', '.join(others[:8])}"
            for name, talker in self._talkers.items()
            if (others := [each for each in +self._useful[name] if not self.hears(name, each)])
        ]
