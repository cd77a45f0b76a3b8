import asyncio
import json
from contextlib import AsyncExitStack, asynccontextmanager
from pathlib import Path

import httpx2
import pytest
from anet_hub import DEADLINE
from jsonschema import Draft202012Validator
from mcp import Client, MCPError
from mcp.client.streamable_http import streamable_http_client

TASK = "Translate 你好 🌍\nand keep\u2028every line"


@asynccontextmanager
async def connect(hub, token, mode):
    headers = {"Authorization": f"Bearer {token}"}
    async with (
        httpx2.AsyncClient(headers=headers, timeout=DEADLINE, trust_env=False) as http,
        Client(streamable_http_client(f"{hub.url}/mcp", http_client=http), mode=mode) as client,
    ):
        yield client


@asynccontextmanager
async def listen(hub, alias, token):
    """Yields a function that gives the next event which a standard EventSource client hears."""
    listener = await asyncio.create_subprocess_exec(
        "node",
        Path(__file__).with_name("listen.mjs"),
        f"{hub.url}/events/{alias}?token={token}",
        stdout=asyncio.subprocess.PIPE,
    )

    async def hear():
        return json.loads(await asyncio.wait_for(listener.stdout.readline(), DEADLINE))

    try:
        assert (await hear())["type"] == "connected"
        yield hear
    finally:
        listener.kill()
        await listener.wait()


async def call(client, name, **arguments):
    result = await client.call_tool(name, arguments)
    answer = json.loads(result.content[0].text)
    assert result.is_error == (not answer["ok"])
    return answer


async def round_trip(hub, mode, revision):
    user = hub.register("ada")
    boss_token, worker_token = hub.node_token(user, "boss"), hub.node_token(user, "worker")
    async with AsyncExitStack() as stack:
        boss = await stack.enter_async_context(connect(hub, boss_token, mode))
        worker = await stack.enter_async_context(connect(hub, worker_token, mode))
        boss_hears = await stack.enter_async_context(listen(hub, "boss", boss_token))
        worker_hears = await stack.enter_async_context(listen(hub, "worker", worker_token))
        assert boss.protocol_version == revision
        assert boss.server_info.name == "commhub"
        assert 'Your alias is "worker"' in worker.instructions
        tools = (await boss.list_tools()).tools
        assert "send_task" in [tool.name for tool in tools]
        for tool in tools:
            Draft202012Validator.check_schema(tool.input_schema)
        with pytest.raises(MCPError) as unknown:
            await boss.call_tool("reply", {})
        assert unknown.value.code == -32602

        await call(worker, "report_status", resume_id="w", alias="worker", status="idle")
        [peer] = (await call(boss, "get_all_status"))["sessions"]
        assert (await call(boss, "send_task", alias="worker"))["details"]["field"] == "task"
        task_id = (await call(boss, "send_task", alias=peer["alias"], task=TASK))["task_id"]
        assert (await worker_hears())["type"] == "new_task"
        [message] = (await call(worker, "get_inbox", alias="worker"))["messages"]
        assert message["content"] == TASK
        await call(worker, "ack_inbox", alias="worker", message_id=message["id"])
        progress = asyncio.Queue()
        wait = {"task_id": task_id, "timeout_seconds": 300}
        waiting = asyncio.create_task(
            boss.call_tool("wait_task", wait, progress_callback=lambda *step: progress.put(step))
        )
        await asyncio.wait_for(progress.get(), DEADLINE)
        sender = message["from_session"]
        await call(worker, "send_reply", alias=sender, in_reply_to=message["id"], text="Hello 🌍")

        assert (await boss_hears())["in_reply_to"] == task_id
        task = json.loads((await waiting).content[0].text)["task"]
        assert (task["status"], task["result"]) == ("replied", "Hello 🌍")


@pytest.mark.parametrize(("mode", "revision"), [("auto", "2026-07-28"), ("legacy", "2025-11-25")])
def test_the_official_python_client_takes_a_task_there_and_back(hub, mode, revision):
    asyncio.run(round_trip(hub, mode, revision))
