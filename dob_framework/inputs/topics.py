"""Looking up a recording's topics by name and by type."""

from collections.abc import Callable, Collection, Mapping
from typing import Protocol

from dob_framework.errors import InputError, unknown
from dob_framework.inputs.messages import short_type


class Topic(Protocol):
    @property
    def type(self) -> str: ...

    @property
    def count(self) -> int: ...


class Topics:
    """A topic without messages is not there."""

    def __init__(self, topics: Mapping[str, Topic]) -> None:
        self.types = {name: topic.type for name, topic in topics.items() if topic.count}

    def kind(self, topic: str) -> str:
        return short_type(self.types[topic])

    def named(self, name: str) -> list[str]:
        """The topic of that name, or for a relative name all that end in it."""
        exact = [topic for topic in self.types if topic.lstrip("/") == name.lstrip("/")]
        return exact or [topic for topic in self.types if topic.endswith(f"/{name}")]

    def of_type(self, kinds: Collection[str] | Callable[[str], bool]) -> list[str]:
        """Our own outputs and commands such as cmd_vel are no candidates."""
        fits = kinds if callable(kinds) else kinds.__contains__
        return [
            name
            for name in self.types
            if fits(self.kind(name)) and "disturbance" not in name and "cmd_vel" not in name
        ]

    def one(self, parameter: str, name: str, fallback: list[str] | None = None) -> str:
        """Without a `fallback`, the name is the user's own and must be there."""
        found = self.named(name) or fallback or []
        if len(found) > 1:
            raise InputError(f"{', '.join(found)} all fit; choose with --set {parameter}=TOPIC")
        if found:
            return found[0]
        if not self.types:
            raise InputError("it holds no messages")
        if fallback is None:
            raise unknown(parameter, name, self.types)
        held = ", ".join(f"{topic} ({self.kind(topic)})" for topic in list(self.types)[:40])
        what = parameter.removesuffix("_topic")
        raise InputError(f"no {what} topic found; name one with --set {parameter}=TOPIC: {held}")

    def only(self, name: str, kind: str) -> str | None:
        found = [topic for topic in self.named(name) if self.kind(topic) == kind]
        return found[0] if len(found) == 1 else None
