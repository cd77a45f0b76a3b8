"""What a client makes of the hub's answers, in the same words for both versions."""

from dataclasses import dataclass, field


@dataclass
class Task:
    id: str
    context: str
    state: str
    says: str
    """The status message: a question, or why the task failed."""
    answer: str = ""
    files: dict[str, tuple[str, bytes]] = field(default_factory=dict)
    """Media type and content, by name."""
    history: list[str] = field(default_factory=list)


@dataclass
class Event:
    kind: str
    """One of task, status and artifact."""
    task: Task
    """As all events so far leave it."""


class Refused(Exception):
    def __init__(self, code, message):
        super().__init__(message)
        self.code = code
