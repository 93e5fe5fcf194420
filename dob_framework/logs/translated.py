"""A log that ROS did not write, whose records are turned into the shapes of ROS messages."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

from dob_framework.errors import InputError
from dob_framework.logs import shapes
from dob_framework.logs.recording import Recording, Topic
from dob_framework.logs.timeline import Timeline

DAY = 86_400 * 10**9  # ns

Item = tuple[str, int, tuple[Any, ...]]  # topic, time, and the other arguments of the shape


def library(module: str, path: Path) -> Any:
    """Import what only one format needs."""
    try:
        return import_module(module)
    except ImportError:
        name = module.partition(".")[0]
        raise InputError(f"reading {path} needs {name}: pip install {name}") from None


class Pass:
    """One reading of the file, and what it had to leave out."""

    def __init__(self) -> None:
        self.timeline = Timeline()
        self.notes: list[str] = []
        self.withheld: Counter[tuple[str, str]] = Counter()  # velocities, by topic and cause
        self.jumps: set[tuple[str, int]] = set()

    def withhold(self, topic: str, time: int, cause: str) -> Item:
        """An odometry that says nothing."""
        self.withheld[topic, cause] += 1
        return topic, time, (shapes.UNKNOWN,) * 4


class TranslatedLog(Recording):
    """Opening reads the file twice: to see what it holds, and then to count and check it."""

    types: Mapping[str, str]  # of the topics that it may hold. The better velocity comes first.

    def __init__(self, path: Path) -> None:
        self.path, self.notes = path, []
        self._useless: dict[str, str] = {}  # why a topic cannot be read
        self._shift = 0
        self._survey()
        run, counts = Pass(), Counter[str]()
        for item in self._items(run):
            counts[item[0]] += 1
            first, last = self._span or (item[1], item[1])
            self._span = (min(first, item[1]), max(last, item[1]))
            self._notice(item)
        self.topics = {n: Topic(n, self.types[n], counts[n]) for n in sorted(counts)}
        self.notes += run.notes
        if run.timeline.late:
            self.notes.append(f"messages left out for coming too late: {run.timeline.late}")
        self.jumps = run.jumps
        self._settle(self._best_velocity(run))

    @abstractmethod
    def _survey(self) -> None:
        """Learn what `_items` must know from the start."""

    @abstractmethod
    def _items(self, run: Pass) -> Iterator[Item]:
        """Read the file through, in order of time."""

    def _notice(self, item: Item) -> None:
        """See each item once, while the file is opened."""

    @abstractmethod
    def _settle(self, velocity: str) -> None:
        """Set the parameters, given the best velocity's topic, which is empty if there is none."""

    def shift(self, by: int) -> None:
        self._shift += by
        self._span = self._span and (self._span[0] + by, self._span[1] + by)
        self.jumps = {(topic, time + by) for topic, time in self.jumps}

    def messages(self, topics: Collection[str] | None = None) -> Iterator[Item]:
        """The time is that of the stamp."""
        names, by = set(self._names(topics)), self._shift
        items = self._items(Pass())
        return ((name, t + by, (t + by, *rest)) for name, t, rest in items if name in names)

    def decoder(self, topic: str) -> Callable[[Any], Any]:
        if topic in self._useless:
            raise InputError(self._useless[topic])
        shape = shapes.BY_TYPE[self._topic(topic).type]
        return lambda arguments: shape(*arguments)

    def _of_type(self, *kinds: str) -> list[str]:
        return [name for name in self.types if name in self.topics and self.types[name] in kinds]

    def _best_velocity(self, run: Pass) -> str:
        """The better one gives way only to one with twice its samples."""
        usable = {n: self.topics[n].count for n in self._of_type(shapes.ODOMETRY, shapes.TWIST)}
        for (name, _), count in run.withheld.items():
            usable[name] -= count
        for (name, cause), _ in run.withheld.most_common():
            if not usable[name]:
                self._useless.setdefault(name, f"{name} holds no usable velocity: {cause}")
        best = next((n for n in usable if 2 * usable[n] >= max(usable.values())), "")
        self.notes += [
            f"{count} of {self.topics[name].count} velocities in {name} are left out: {cause}"
            for (name, cause), count in run.withheld.items()
            if name == best
        ]
        return best
