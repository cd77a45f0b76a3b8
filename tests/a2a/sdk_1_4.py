"""a2a-sdk 1.4, as test_client.py calls it."""

from contextlib import contextmanager
from dataclasses import dataclass
from uuid import uuid4

import seen
from a2a import types
from a2a.client import A2ACardResolver, Client, ClientConfig, create_client
from a2a.utils.errors import JSON_RPC_ERROR_CODE_MAP


async def connect(http, url):
    return Agent(
        await A2ACardResolver(http, url).get_agent_card(),
        await create_client(url, ClientConfig(httpx_client=http, streaming=False)),
        await create_client(url, ClientConfig(httpx_client=http, streaming=True)),
    )


@dataclass
class Agent:
    card: types.AgentCard
    plain: Client
    streaming: Client

    async def send(self, text, wait=True, **message):
        request = _request(text, **message)
        request.configuration.return_immediately = not wait
        with _refusals():
            [event] = [event async for event in self.plain.send_message(request)]
        return _task(event.task)

    def stream(self, text, **message):
        return _events(self.streaming.send_message(_request(text, **message)))

    def subscribe(self, task_id):
        return _events(self.streaming.subscribe(types.SubscribeToTaskRequest(id=task_id)))

    async def get(self, task_id):
        with _refusals():
            return _task(await self.plain.get_task(types.GetTaskRequest(id=task_id)))

    async def cancel(self, task_id):
        with _refusals():
            return _task(await self.plain.cancel_task(types.CancelTaskRequest(id=task_id)))


@contextmanager
def _refusals():
    try:
        yield
    except tuple(JSON_RPC_ERROR_CODE_MAP) as error:
        raise seen.Refused(JSON_RPC_ERROR_CODE_MAP[type(error)], str(error)) from error


def _request(text, files=(), message_id=None, **ids):
    parts = [types.Part(text=text)]
    parts += [types.Part(filename=name, raw=content) for name, content in files]
    message = types.Message(
        message_id=message_id or str(uuid4()), role=types.Role.ROLE_USER, parts=parts, **ids
    )
    return types.SendMessageRequest(message=message)


async def _events(responses):
    task = types.Task()
    with _refusals():
        async for response in responses:
            kind = response.WhichOneof("payload")
            if kind == "task":
                task.CopyFrom(response.task)
            else:
                update = getattr(response, kind)
                assert (update.task_id, update.context_id) == (task.id, task.context_id)
                if kind == "status_update":
                    task.status.CopyFrom(update.status)
                else:
                    task.artifacts.append(update.artifact)
            yield seen.Event(kind.removesuffix("_update"), _task(task))


def _text(parts):
    return "".join(part.text for part in parts)


def _task(task):
    parts = [part for artifact in task.artifacts for part in artifact.parts]
    state = types.TaskState.Name(task.status.state)
    return seen.Task(
        id=task.id,
        context=task.context_id,
        state=state.removeprefix("TASK_STATE_").lower().replace("_", "-"),
        says=_text(task.status.message.parts),
        answer=_text(parts),
        files={part.filename: (part.media_type, part.raw) for part in parts if part.filename},
        history=[_text(message.parts) for message in task.history],
    )
