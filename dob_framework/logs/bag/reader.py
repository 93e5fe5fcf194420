"""ROS 1 and ROS 2 bags, whole or damaged, read without altering them."""

import tempfile
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from dob_framework.errors import InputError
from dob_framework.logs.bag.folder import METADATA, SUFFIXES, contents, storage_files
from dob_framework.logs.bag.part import Part, has_bag_magic
from dob_framework.logs.bag.storage.base import Channel
from dob_framework.logs.bag.storage.compression import ZSTD_MAGIC, unpack
from dob_framework.logs.bag.types import full_type, make_decoder
from dob_framework.logs.recording import Recording, Topic


def is_bag(path: Path) -> bool:
    """Tell by name or first bytes whether `path` is meant as a bag. It may still be corrupt."""
    try:
        if path.is_dir():
            return (path / METADATA).exists() or bool(storage_files(path))
        named = path.name == METADATA or path.name.lower().endswith(SUFFIXES)
        return named or (path.is_file() and has_bag_magic(path))
    except OSError:
        return False


def _cause(error: OSError | InputError) -> str:
    return (isinstance(error, OSError) and error.strerror) or str(error)


class Bag(Recording):
    """A rosbag2 folder or one bag file. Opening reads it through once, to count and check it."""

    kind = "a bag"

    def __init__(self, path: Path) -> None:
        self.path = path
        self.topics = {}
        self._channels: dict[str, Channel] = {}
        self._parts: list[Part] = []
        self._cleanup = ExitStack()
        try:
            self.files, self.notes, expected = contents(path)
        except OSError as error:
            raise InputError(f"cannot read {path}: {_cause(error)}") from None
        try:
            self._open_parts()
            self._list_topics()
        except BaseException:
            self.close()
            raise
        self.ros1 = any(channel.encoding == "ros1" for channel in self._channels.values())
        self.cdr = not self.ros1
        total = sum(topic.count for topic in self.topics.values())
        if total < expected:
            self.notes.append(f"{METADATA} counts {expected} messages, but {total} were found")

    def close(self) -> None:
        """Remove the working copies of compressed and unclosed files."""
        self._cleanup.close()

    def messages(self, topics: Collection[str] | None = None) -> Iterator[tuple[str, int, bytes]]:
        types = {
            name: self._topic(name).type for name in (self.topics if topics is None else topics)
        }
        for part in self._parts:
            names = {
                number: channel.topic
                for number, channel in part.channels.items()
                if part.counts[number] and types.get(channel.topic) == full_type(channel.type)
            }
            try:
                for number, time, payload in part.records(set(names)) if names else ():
                    # CDR starts with a zero byte, so this needs no word from the metadata.
                    if payload[:4] == ZSTD_MAGIC and not self.ros1:
                        payload = unpack("zstd", payload) or payload
                    yield names[number], time, payload
            except OSError as error:
                raise InputError(f"cannot read {self.path}: {_cause(error)}") from None

    def decoder(self, topic: str) -> Callable[[bytes], Any]:
        return make_decoder(self._channels[self._topic(topic).name])

    def _scratch(self) -> Path:
        return Path(self._cleanup.enter_context(tempfile.TemporaryDirectory(prefix="dob-")))

    def _open_parts(self) -> None:
        failures = []
        for file in self.files:
            try:
                part = Part(file, self._scratch)
            except (OSError, InputError) as error:
                failures.append(f"cannot read {file}: {_cause(error)}")
                self.notes.append(f"{file.name} is left out: {_cause(error)}")
            else:
                self._parts.append(part)
                self.notes += part.notes
        if not self._parts:
            raise InputError(failures[0])

    def _list_topics(self) -> None:
        counts: Counter[tuple[str, str]] = Counter()
        channels: dict[tuple[str, str], Channel] = {}
        for part in self._parts:
            for number, channel in part.channels.items():
                key = (channel.topic, full_type(channel.type))
                counts[key] += part.counts[number]
                if key not in channels or not channels[key].definition:
                    channels[key] = channel
        if {"ros1", "cdr"} <= {c.encoding for part in self._parts for c in part.channels.values()}:
            raise InputError(f"{self.path} mixes ROS 1 and ROS 2 recordings; name one file")
        for (name, kind), count in counts.most_common():
            if name not in self.topics:
                self.topics[name] = Topic(name, kind, count)
                self._channels[name] = channels[name, kind]
            elif count:
                self.notes.append(f"{name} also has {count} messages of type {kind}, left out")
        self.topics = dict(sorted(self.topics.items()))
