"""The wall clock jumps under the hub, by libfaketime. The monotonic clock stays true."""

import subprocess
import time
from datetime import UTC, datetime
from pathlib import Path

import pytest
from anet_hub import GLOBAL_TOKEN, PASSWORD, eventually

TWO_YEARS = 730 * 86_400
# Long enough for every chore of the sweeper to run several times.
SWEEPS_SECONDS = 4
CONFIG = "[retention]\ncheck_seconds = 1\naudit_days = 365\n"
IMPATIENT = CONFIG + "clock_patience_seconds = 2\n"

both_ways = pytest.mark.parametrize("jump", [TWO_YEARS, -TWO_YEARS], ids=["ahead", "behind"])
impatient = pytest.mark.parametrize("scene", [IMPATIENT], ids=["impatient"], indirect=True)


class Scene:
    """A hub with one of everything that time can end."""

    def __init__(self, start_hub, folder, preload, config):
        self.offset_file = folder / "offset"
        self.set_clock(0)
        faked = {
            "LD_PRELOAD": preload,
            "FAKETIME_TIMESTAMP_FILE": str(self.offset_file),
            "FAKETIME_NO_CACHE": "1",
            "FAKETIME_DONT_FAKE_MONOTONIC": "1",
        }
        self.hub = start_hub(config=config, env=faked)
        self.ann = self.hub.register("ann")
        self.token = self.ann.network_token
        login = {"username": "ann", "password": PASSWORD}
        self.unused_login = self.hub.ok("POST", "/api/auth/login", login)["token"]
        expiring = {"network_id": self.ann.network, "expires_days": 7}
        self.week_token = self.hub.ok("POST", "/api/auth/tokens", expiring, self.ann.token)["token"]
        self.closed = self.send()
        self.tool("ack_inbox", alias="worker", message_id=self.closed)
        self.tool("send_reply", alias="hub", in_reply_to=self.closed, text="done")
        self.tool("report_completion", alias="worker", task="a report", result="done")
        self.queued = self.send(idempotency_key="once")
        self.audit_ids = self.ids("audit-log", "logs", GLOBAL_TOKEN)

    def set_clock(self, offset):
        # The hub reads the file at any moment, so it must never be half written.
        draft = self.offset_file.with_suffix(".new")
        draft.write_text(f"{offset:+d}\n")
        draft.replace(self.offset_file)

    def tool(self, name, **arguments):
        answer = self.hub.tool(self.token, name, **arguments)
        assert answer["ok"], answer
        return answer

    def send(self, **more):
        return self.tool("send_task", alias="worker", task="work", **more)["task_id"]

    def task(self, task_id):
        return self.tool("get_task", task_id=task_id)["task"]

    def ids(self, route, field, token):
        rows = self.hub.ok("GET", f"/api/{route}", token=token)[field]
        return {row["id"] for row in rows}

    def stamps_rows_at(self, offset):
        """Whether a new task's time is this far from the true one."""
        stamp = datetime.fromisoformat(self.task(self.send())["created_at"]).replace(tzinfo=UTC)
        return abs(stamp.timestamp() - time.time() - offset) < 120

    def clock_warnings(self):
        lines = self.hub.log().splitlines()
        # What follows the prefix, since a module's name is no message.
        return [line for line in lines if "WARN" in line and "clock" in line.split("]", 1)[-1]]

    def check_nothing_ended(self):
        assert self.task(self.closed)["result"] == "done"
        assert self.task(self.queued)["status"] == "delivered"
        inbox = self.tool("get_inbox", alias="worker")["messages"]
        assert self.queued in [message["id"] for message in inbox]
        assert self.send(idempotency_key="once") == self.queued
        assert self.closed in self.ids(
            "messages?since=2000-01-01&limit=500", "messages", self.token
        )
        assert self.ids("completions?since=2000-01-01", "completions", self.token)
        assert self.audit_ids <= self.ids("audit-log", "logs", GLOBAL_TOKEN)
        for token in [self.ann.token, self.unused_login]:
            self.check_works(token)

    def check_works(self, token):
        self.hub.ok("GET", "/api/tasks", token=token)

    def jump_for_good(self, offset):
        self.set_clock(offset)
        eventually("the jump and its adoption are logged", lambda: len(self.clock_warnings()) >= 2)

    def check_time_still_passes(self):
        brief = self.send(ttl_seconds=1)
        eventually("a task expires", lambda: self.task(brief)["status"] == "expired")


@pytest.fixture(scope="module")
def preload(tmp_path_factory):
    [faketime] = Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1")
    source = Path(__file__).with_name("wall_clock_only.c")
    library = tmp_path_factory.mktemp("preload") / "wall_clock_only.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source], check=True)
    return f"{library} {faketime}"


@pytest.fixture
def scene(request, start_hub, tmp_path, preload):
    scene = Scene(start_hub, tmp_path, preload, getattr(request, "param", CONFIG))
    yield scene
    # After a kill, libfaketime's files would stay in /dev/shm.
    scene.hub.stop()


def test_a_steady_clock_gets_no_warning_even_across_a_restart(scene):
    scene.check_time_still_passes()
    scene.hub.stop()
    scene.hub.start()
    scene.check_time_still_passes()
    assert scene.clock_warnings() == []


@both_ways
def test_a_short_jump_is_logged_and_changes_nothing(scene, jump):
    scene.set_clock(jump)
    time.sleep(SWEEPS_SECONDS)
    scene.check_nothing_ended()
    eventually("the jump is logged", scene.clock_warnings)
    scene.check_works(scene.week_token)
    assert scene.stamps_rows_at(0)
    meanwhile = scene.send()
    scene.check_time_still_passes()

    scene.set_clock(0)
    scene.check_time_still_passes()
    scene.check_nothing_ended()
    assert scene.task(meanwhile)["status"] == "delivered"
    assert scene.stamps_rows_at(0)


@both_ways
@impatient
def test_a_jump_that_lasts_is_adopted_and_ends_nothing_early(scene, jump):
    scene.jump_for_good(jump)
    assert scene.stamps_rows_at(jump)
    from_after = scene.send()
    time.sleep(SWEEPS_SECONDS)
    scene.check_nothing_ended()
    scene.check_time_still_passes()

    scene.hub.stop()
    scene.hub.start()
    time.sleep(SWEEPS_SECONDS)
    scene.check_nothing_ended()
    assert scene.task(from_after)["status"] == "delivered"
    assert scene.stamps_rows_at(jump)
    scene.check_time_still_passes()


@both_ways
@impatient
def test_a_time_to_live_runs_on_across_an_adopted_jump(scene, jump):
    from_before = scene.send(ttl_seconds=8)
    scene.jump_for_good(jump)
    eventually("it expires", lambda: scene.task(from_before)["status"] == "expired")


@impatient
def test_an_adopted_jump_does_not_expire_a_token(scene):
    scene.jump_for_good(TWO_YEARS)
    scene.check_works(scene.week_token)


def test_a_start_far_ahead_of_the_last_run_ends_nothing_and_follows_the_clock_back(scene):
    scene.hub.stop()
    scene.set_clock(TWO_YEARS)
    scene.hub.start()
    time.sleep(SWEEPS_SECONDS)
    scene.check_nothing_ended()
    eventually("the jump is logged", scene.clock_warnings)
    meanwhile = scene.send()

    # The hub's patience is ten minutes, far beyond this wait's deadline.
    scene.set_clock(0)
    eventually("new rows have the true time", lambda: scene.stamps_rows_at(0))
    scene.check_time_still_passes()
    scene.check_nothing_ended()
    assert scene.task(meanwhile)["status"] == "delivered"
    scene.check_works(scene.week_token)
