"""An NMEA 0183 log as topics, which are named after their sentences."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from dob_framework.earth import Chart
from dob_framework.logs import shapes
from dob_framework.logs.nmea.meanings import MEANINGS
from dob_framework.logs.nmea.sentences import Sentences
from dob_framework.logs.nmea.survey import FIXES, LOGGER, ZDA, Survey
from dob_framework.logs.nmea.timing import Calendar, Heard, timed
from dob_framework.logs.timeline import Reading
from dob_framework.logs.translated import DAY, Item, Pass, TranslatedLog
from dob_framework.vessel.vessel import Vessel

# Each with the best first.
_VELOCITIES = ("RMC", "VTG")
_PLACES = ("GGA", "GLL", "RMC/position")
_HEADINGS = ("HDT", "THS", "HDG", "HDM", "VHW/heading")
_MAGNETIC = ("HDG", "HDM")
_OTHERS = {"ROT": shapes.NUMBER, "VHW": shapes.NUMBER, "MWV": shapes.WIND}

_AT_REST = 0.05  # m/s, below which a velocity needs no course
_SLOW = 0.5  # m/s, below which some receivers hold their last course
_ROLLOVER = 1024 * 7 * DAY  # of the GPS week, which old receivers miss


class NmeaLog(TranslatedLog):
    """A velocity is an odometry with the true heading and the rate of turn at its own time."""

    kind = "an NMEA 0183 log"

    def _survey(self) -> None:
        self._found = found = Survey(self.path)
        self.notes += found.notes
        true = [n for n in _HEADINGS if n not in _MAGNETIC or math.isfinite(found.variation)]
        self._heading, self._place = self._best(true), self._best(_PLACES)
        self.types = {
            **dict.fromkeys(_VELOCITIES, shapes.ODOMETRY if self._heading else shapes.TWIST),
            self._place: shapes.FIX,
            self._heading or self._best(_MAGNETIC): shapes.HEADING,
            **_OTHERS,
        }
        if found.skew:
            self.notes.append(
                f"the logger's clock is {found.skew / 1e9:.1f} s ahead of the satellites', and is"
                " taken for the log's"
            )

    def _best(self, topics: Sequence[str]) -> str:
        """The first that is not rare beside the others."""
        counts = self._found.counts
        most = max(counts[name] for name in topics)
        return next((name for name in topics if 10 * counts[name] > most), "")

    def _settle(self, velocity: str) -> None:
        found = self._found
        chosen = {"velocity_topic": velocity, "wind_topic": "MWV"}
        if self._place in self.topics and (not velocity or velocity in self._useless):
            chosen["velocity_topic"] = self._place
        self.parameters = {**shapes.MARINE, **{k: v for k, v in chosen.items() if v in self.topics}}
        self.lacks = lacks = {}
        if not found.clock:
            lacks["velocity_topic"] = "it has no time: no valid fix, no ZDA and no logger's stamps"
        elif "velocity_topic" not in self.parameters:
            lacks["velocity_topic"] = "it has no valid RMC, VTG, GGA or GLL"
            if found.counts["VHW"]:
                lacks["velocity_topic"] += ", and VHW's speed through the water lacks the sway"
        elif not self._heading and (magnetic := self._best(_MAGNETIC)):
            lacks["pose_topic"] = (
                "its heading is magnetic, and no sentence gives the variation: add --set"
                f" pose_topic={magnetic} --set declination=RADIANS"
            )
        elif not self._heading:
            lacks["pose_topic"] = (
                "it has no heading, such as HDT, and the course over ground is none: add a log"
                " that has one, and name it with --set pose_topic=TOPIC"
            )
        lacks["thrust_topic"] = (
            "NMEA 0183 carries no thrust: add a log that does, such as a CSV file"
        )
        if found.counts["MWV/true"] and not found.counts["MWV"]:
            self.notes.append("MWV gives only the true wind, and learning needs the apparent wind")
        if found.counts and not self.topics:
            held = ", ".join(f"{name} ({count})" for name, count in found.counts.most_common())
            self.notes.append(f"readings that have no time: {held}")
        if found.unread and not self.topics:
            self.notes.append(f"sentences of no use here: {found.unread}")

    def suit(self, vessel: Vessel) -> None:
        """The velocity is the antenna's, as the position is."""
        x, y, _ = vessel.antenna
        if x or y:
            self.parameters = {**self.parameters, "sensor_x": x, "sensor_y": y}

    def other_clocks(self, near: int) -> Sequence[tuple[int, str]]:
        found = self._found
        clocks = [(0, "the logger's clock"), (-found.skew, "UTC")] if found.skew else [(0, "UTC")]
        if found.dated:
            return [*clocks[1:], (_ROLLOVER - found.skew, "the date 1024 weeks later")]
        days = (near - found.start) // DAY
        return [
            (day * DAY + by, f"{clock}, on the other log's date")
            for by, clock in clocks
            for day in (days, days + 1)
        ]

    def _heard(self, left_out: Counter[str]) -> Iterator[Heard]:
        found = self._found
        calendar, variation = Calendar(found.start), found.variation
        fixed: bool | None = None
        for sentence in Sentences(self.path).read(MEANINGS):
            name, talker, fields, _, logged = sentence
            if not found.hears(name, talker):
                continue
            if found.is_cut(sentence):
                left_out["a missing checksum"] += 1
                continue
            readings, time, midnight, told, has_fix = MEANINGS[name](fields)
            fixed = fixed if has_fix is None else has_fix
            # An older VTG does not say when it is void.
            if has_fix is False or (name == "VTG" and fixed is False):
                left_out["a void fix"] += 1
                continue
            if name == ZDA and found.clock == FIXES:
                if time is not None and fixed and found.dated_by == ZDA:
                    calendar.time(time, midnight)
                continue
            if found.clock == LOGGER:
                time = logged
            elif time is not None:
                time = calendar.time(time, midnight) + found.skew
            variation = variation if math.isnan(told) else told
            if name in _MAGNETIC and readings and math.isfinite(variation):
                readings = {name: (readings[name][0] + variation,)}
            yield Heard(readings, time, logged if found.fine else None)

    def _readings(self, placed: Iterable[Reading]) -> Iterator[Reading]:
        """In forms that can be interpolated."""
        chart, courses = Chart(), {name: _Course() for name in _VELOCITIES}
        for reading in placed:
            time, name, _, values = reading
            kind = self.types.get(name)
            if kind == shapes.HEADING:
                yield reading._replace(values=(math.sin(values[0]), math.cos(values[0])))
            elif kind == shapes.FIX:
                east, north = chart.place(*values[:2]) or shapes.UNKNOWN[:2]
                # A nanosecond later, it follows the heading of its own instant.
                yield Reading(time + 1, name, 0, (north, east, *values))
            elif name in _VELOCITIES:
                yield reading._replace(values=courses[name].north_and_east(*values))
            elif kind:
                yield reading

    def _items(self, run: Pass) -> Iterator[Item]:
        left_out = Counter[str]()
        placed = timed(self._heard(left_out), self._found.leading)
        for reading in run.timeline.play(self._readings(placed)):
            time, name, _, values = reading
            kind = self.types[name]
            if name in _VELOCITIES:
                yield self._odometry(run, reading)
            elif kind == shapes.HEADING:
                yield name, time, (math.atan2(*values),)
            elif kind == shapes.FIX:
                yield name, time - 1, values[2:]
            else:
                yield name, time, (values,) if kind == shapes.WIND else values
        run.notes += [f"sentences left out for {why}: {n}" for why, n in left_out.items()]

    def _odometry(self, run: Pass, velocity: Reading) -> Item:
        time, name, _, values = velocity
        at, counts = run.timeline.at, self._found.counts
        heading = at(self._heading, 0, time)
        # A yaw rate that stays zero is taken from the heading later.
        rate = at("ROT", 0, time) if 2 * counts["ROT"] >= counts[name] else (0.0,)
        if math.isnan(sum(values)):
            return run.withhold(name, time, "the receiver gave no course, or held its last one")
        if rate is None or (self._heading and heading is None):
            return run.withhold(name, time, "no heading and rate of turn were recorded at the time")
        north, east, *_ = at(self._place, 0, time + 1) or shapes.UNKNOWN
        angles = (0.0, 0.0, math.atan2(*heading) if heading else math.nan)
        return name, time, ((north, east, 0.0), (*values, 0.0), angles, (0.0, 0.0, *rate))


class _Course:
    """At low speed, a receiver may leave out its course, or repeat it while the speed changes."""

    def __init__(self) -> None:
        self._speed = self._course = math.nan  # when the course last changed
        self._repeats, self._varied = 0, False

    def north_and_east(self, speed: float, course: float) -> tuple[float, float]:
        """NaN without a live course. One repeat may be chance."""
        if course == self._course and speed < _SLOW:
            self._repeats, self._varied = self._repeats + 1, self._varied or speed != self._speed
        else:
            self._speed, self._course, self._repeats, self._varied = speed, course, 0, False
        if math.isnan(course) or (self._repeats > 1 and self._varied):
            return (0.0, 0.0) if speed < _AT_REST else (math.nan, math.nan)
        return speed * math.cos(course), speed * math.sin(course)
