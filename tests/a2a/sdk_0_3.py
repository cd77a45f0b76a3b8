"""a2a-sdk 0.3, as test_client.py calls it."""

from base64 import b64decode, b64encode
from contextlib import contextmanager
from dataclasses import dataclass
from uuid import uuid4

import seen
from a2a import types
from a2a.client import A2ACardResolver, Client, ClientConfig, ClientFactory
from a2a.client.errors import A2AClientJSONRPCError


async def connect(http, url):
    return Agent(
        await A2ACardResolver(http, url).get_agent_card(),
        await ClientFactory.connect(url, ClientConfig(httpx_client=http, streaming=False)),
        await ClientFactory.connect(url, ClientConfig(httpx_client=http, streaming=True)),
    )


@dataclass
class Agent:
    card: types.AgentCard
    plain: Client
    streaming: Client

    async def send(self, text, wait=True, **message):
        configuration = types.MessageSendConfiguration(blocking=wait)
        events = self.plain.send_message(_message(text, **message), configuration=configuration)
        with _refusals():
            [(task, _)] = [event async for event in events]
        return _task(task)

    def stream(self, text, **message):
        return _events(self.streaming.send_message(_message(text, **message)))

    def subscribe(self, task_id):
        return _events(self.streaming.resubscribe(types.TaskIdParams(id=task_id)))

    async def get(self, task_id):
        with _refusals():
            return _task(await self.plain.get_task(types.TaskQueryParams(id=task_id)))

    async def cancel(self, task_id):
        with _refusals():
            return _task(await self.plain.cancel_task(types.TaskIdParams(id=task_id)))


@contextmanager
def _refusals():
    try:
        yield
    except A2AClientJSONRPCError as error:
        raise seen.Refused(error.error.code, error.error.message) from error


def _message(text, files=(), message_id=None, **ids):
    parts = [types.TextPart(text=text)]
    for name, content in files:
        file = types.FileWithBytes(name=name, bytes=b64encode(content).decode())
        parts.append(types.FilePart(file=file))
    return types.Message(
        message_id=message_id or str(uuid4()), role=types.Role.user, parts=parts, **ids
    )


async def _events(responses):
    with _refusals():
        async for task, update in responses:
            kind = (update or task).kind.removesuffix("-update")
            if kind == "status":
                assert update.final == (task.status.state.value not in ("submitted", "working"))
            yield seen.Event(kind, _task(task))


def _text(parts):
    return "".join(part.root.text for part in parts if part.root.kind == "text")


def _task(task):
    parts = [part for artifact in task.artifacts or [] for part in artifact.parts]
    files = [part.root.file for part in parts if part.root.kind == "file"]
    return seen.Task(
        id=task.id,
        context=task.context_id,
        state=task.status.state.value,
        says=_text(task.status.message.parts) if task.status.message else "",
        answer=_text(parts),
        files={file.name: (file.mime_type, b64decode(file.bytes)) for file in files},
        history=[_text(message.parts) for message in task.history or []],
    )
