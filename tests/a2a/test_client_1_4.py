"""What only the current Python client can do."""

import sys

import pytest
from a2a.types import ListTasksRequest, TaskState

pytestmark = pytest.mark.anyio


async def test_tasks_are_listed_newest_first_by_page_and_by_state(agent):
    async def listed(**filters):
        return await agent.plain.list_tasks(ListTasksRequest(context_id="listed", **filters))

    ids = [(await agent.send(text, context_id="listed")).id for text in ("a", "fail b", "c")]
    first = await listed(page_size=2, include_artifacts=True)
    second = await listed(page_size=2, page_token=first.next_page_token)
    assert [task.id for task in (*first.tasks, *second.tasks)] == ids[::-1]
    assert (first.total_size, second.total_size, second.next_page_token) == (3, 3, "")
    assert first.tasks[0].artifacts[0].parts[0].text == "C"
    assert not second.tasks[0].artifacts
    failed = await listed(status=TaskState.TASK_STATE_FAILED)
    assert [task.id for task in failed.tasks] == [ids[1]]


async def test_what_connect_prints_runs_as_it_is(node):
    program = node.folder / "call.py"
    program.write_text(node.anet("connect", node.alias, "--a2a"))
    assert node.run(sys.executable, program) == "SAY HELLO.\n"
