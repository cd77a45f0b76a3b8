"""Fills a plain and an encrypted hub, and keeps their files with what they answered.

tests/it/formats.rs replays the record. Every key, token and password here is a throwaway.
"""

import json
import secrets
import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path
from typing import Any

from anet_hub import PASSWORD, Hub, User, eventually

Json = Any

# In every text that encryption covers, so that a search of the files finds any that is in clear.
MARKER = "kingfisher"
LATIN = 'Tabs\t"quotes" \\ e\u0301 \r\n'
CHINESE = "请审查这段代码，不要遗漏。"
MIXED = "Привет مرحبا नमस्ते 🌍👩‍💻\u2028"
CENTURY = 36_500
SINCE = "since=2000-01-01"


def long_text(words: str, length: int) -> str:
    """Numbered lines of `length` UTF-16 units in all, so that no two pieces are alike."""
    lines = "".join(f"{number} {MARKER} {words}\n" for number in range(length // 10))
    return lines.encode("utf-16-le")[: 2 * length].decode("utf-16-le", "ignore")


def short(words: str) -> str:
    return f"{words} ({MARKER})"


class Scene:
    def __init__(self, hub: Hub) -> None:
        self.hub = hub
        self.record: Json = {"marker": MARKER, "reads": [], "repeats": [], "open_tasks": []}
        self.tokens: dict[str, str] = {}
        self.task_ids: list[str] = []

    def tool(self, who: str, name: str, **arguments: Json) -> Json:
        answer = self.hub.tool(self.tokens[who], name, **arguments)
        assert answer["ok"], answer
        if "idempotency_key" in arguments:
            call = {"token": self.tokens[who], "tool": name, "arguments": arguments}
            self.record["repeats"].append({**call, "answer": answer})
        return answer

    def send(self, task: str, by: str = "boss", to: str = "worker", **more: Json) -> str:
        sent = self.tool(by, "send_task", alias=to, task=task, **more)
        self.task_ids.append(sent["task_id"])
        return sent["task_id"]

    def report(self, alias: str, status: str, **more: Json) -> None:
        self.tool(alias, "report_status", resume_id=alias, alias=alias, status=status, **more)

    def read(self, who: str, path: str) -> Json:
        answer = self.hub.ok("GET", path, token=self.tokens[who])
        self.record["reads"].append({"token": self.tokens[who], "path": path, "answer": answer})
        return answer

    def read_tool(self, who: str, name: str, **arguments: Json) -> None:
        call = {"token": self.tokens[who], "tool": name, "arguments": arguments}
        self.record["reads"].append({**call, "answer": self.tool(who, name, **arguments)})


def add_accounts(scene: Scene) -> User:
    hub = scene.hub
    ann, bob, cyd, dan, eve = map(hub.register, ["ann", "bob", "cyd", "dan", "eve"])
    admin = hub.ok("POST", "/api/auth/login", {"username": "admin", "password": PASSWORD})["token"]
    network = f"/api/networks/{ann.network}"

    def post(path: str, **body: Json) -> Json:
        return hub.ok("POST", path, body, ann.token)

    hub.ok("PUT", "/api/auth/me", {"display_name": "安 Ann", "email": "a@example.com"}, ann.token)
    post("/api/networks", name="研究", description="A second network")
    post(f"{network}/members", user_id=bob.id, role="admin")
    post(f"{network}/members", user_id=cyd.id, role="viewer")
    invite = post(f"{network}/invite", role="member", max_uses=3, expires_days=CENTURY)
    hub.ok("POST", "/api/networks/join", {"invite_code": invite["invite_code"]}, dan.token)
    hub.ok("PUT", f"/api/users/{eve.id}", {"disabled": True}, admin)
    revoked = post("/api/auth/tokens", name="revoked")
    hub.ok("DELETE", f"/api/auth/tokens/{revoked['token_id']}", token=ann.token)
    assert hub.request("GET", "/api/users", token=cyd.token)[0] == 403

    scene.tokens = {
        "admin": admin,
        "ann": ann.token,
        "viewer": cyd.token,
        "network": ann.network_token,
        "neighbour": bob.network_token,
        "script": post("/api/auth/tokens", name="script", expires_days=CENTURY)["token"],
        "bound": post("/api/auth/tokens", name="bound", network_id=ann.network)["token"],
        "readonly": post("/api/auth/tokens", name="reader", scope="readonly")["token"],
        **{alias: hub.node_token(ann, alias) for alias in ("boss", "worker", "组/helper")},
    }
    scene.record |= {
        "passwords": dict.fromkeys(["admin", "ann", "bob", "cyd", "dan"], PASSWORD),
        "dead_tokens": [revoked["token"], eve.token],
        "invite_code": invite["invite_code"],
    }
    return ann


def add_closed_tasks(scene: Scene) -> None:
    def reply(task: str, text: str, **more: Json) -> None:
        scene.tool("worker", "ack_inbox", alias="worker", message_id=task)
        scene.tool("worker", "send_reply", alias="boss", in_reply_to=task, text=text, **more)

    task, context = long_text(CHINESE, 10_000), long_text(MIXED, 10_000)
    replied = scene.send(task, context=context, priority="high", idempotency_key="long")
    child = scene.send(short(MIXED), by="worker", to="组/helper", parent_task_id=replied)
    answer = {"alias": "worker", "in_reply_to": child, "text": short(CHINESE), "cost_usd": 0.125}
    scene.tool("组/helper", "send_reply", **answer)
    reply(replied, long_text(LATIN, 10_000), cost_usd=1.5, idempotency_key="reply")

    reply(scene.send(short("Fail")), short("It broke"), status="failed", failure="exit_code")
    cancelled = scene.send(short("Cancel"), priority="low")
    scene.send(short("Cancel too"), by="worker", to="组/helper", parent_task_id=cancelled)
    scene.tool("boss", "cancel_task", task_id=cancelled, reason=short("Not needed"))
    expired = scene.send(short("Expire"), ttl_seconds=1)
    eventually(
        "the task expires",
        lambda: scene.tool("boss", "get_task", task_id=expired)["task"]["status"] == "expired",
    )
    report = {
        "task": scene.send(short("Report")),
        "result": long_text(LATIN + "é字", 50_000),
        "artifacts": [short("报告.md"), short("https://example.com/pull/1")],
    }
    scene.tool("worker", "report_completion", alias="worker", score=8, duration_minutes=3, **report)


def add_open_work(scene: Scene) -> None:
    running = scene.send(long_text(LATIN + "running", 10_000), max_attempts=3)
    delivered = scene.send(long_text(MIXED, 3000), context=short(LATIN), idempotency_key="open")
    acked = scene.send(short("Acked"), to="组/helper", parent_task_id=running)
    scene.tool("boss", "reassign_task", task_id=acked, new_alias="worker")
    scene.tool("worker", "ack_inbox", alias="worker", message_id=acked)
    scene.report("worker", "working", task=running, progress=0.5)
    for task in (running, delivered, acked):
        open_task = {"token": scene.tokens["worker"], "task_id": task, "sender": "boss"}
        scene.record["open_tasks"].append(open_task)

    task, output = long_text(LATIN + "status", 10_000), long_text(MIXED + "output", 4000)
    scene.report("组/helper", "blocked", task=task, output=output)
    scene.tool("boss", "send_message", alias="worker", message=short(MIXED), idempotency_key="m")
    scene.tool("worker", "send_message", alias="boss", message=long_text("message", 10_000))
    scene.tool("boss", "broadcast", message=long_text("everyone", 3000), idempotency_key="all")
    scene.tool("neighbour", "send_task", alias="worker", task=short("In another network"))


def read_everything(scene: Scene, ann: User) -> None:
    for who in scene.tokens:
        scene.read(who, "/api/auth/me")
    scene.read("admin", "/api/users")
    for path in ("/api/networks", "/api/auth/tokens", "/api/stats"):
        scene.read("ann", path)
    for part in ("", "/members", "/invites", "/aliases"):
        scene.read("ann", f"/api/networks/{ann.network}{part}")
    for path in ("status", "nodes", f"messages?{SINCE}", f"completions?{SINCE}"):
        scene.read("network", f"/api/{path}")
    statuses = {task["status"] for task in scene.read("viewer", "/api/tasks")["tasks"]}
    assert len(statuses) == 7, statuses
    scene.read("neighbour", "/api/tasks")
    for task in scene.task_ids:
        scene.read("readonly", f"/api/tasks/{task}")
    scene.read_tool("boss", "list_tasks", alias="worker")
    for alias in ("boss", "worker", "组/helper"):
        scene.read_tool(alias, "get_inbox", alias=alias, limit=100)
        scene.read_tool("boss", "get_session_status", alias=alias)
    head = scene.hub.ok("GET", "/api/audit-log/verify", token=scene.tokens["admin"])["head"]
    scene.read("admin", f"/api/audit-log?limit=200&before_id={head['id'] + 1}")
    scene.record["audit_head"] = head


def compact(value: Json, texts: list[str]) -> Json:
    """Writes each long text once, in `texts`, and drops the one field that reading changes."""
    if isinstance(value, dict):
        return {key: compact(item, texts) for key, item in value.items() if key != "last_used_at"}
    if isinstance(value, list):
        return [compact(item, texts) for item in value]
    if isinstance(value, str) and len(value) > 200:
        if value not in texts:
            texts.append(value)
        return {"$text": texts.index(value)}
    return value


def record(hub: Hub) -> Json:
    scene = Scene(hub)
    ann = add_accounts(scene)
    machine = {"server": "lab", "hostname": "host.example", "project_dir": "/srv/project"}
    node = {"node_id": "n_worker", "node_name": "worker", "agent": "claude", "model": "a-model"}
    scene.report("worker", "idle", channels='["chat"]', **machine, **node)
    scene.report("boss", "idle")
    scene.report("组/helper", "idle")
    add_closed_tasks(scene)
    add_open_work(scene)
    read_everything(scene, ann)
    texts: list[str] = []
    return {**compact(scene.record, texts), "texts": texts}


def make(kind: str, key: str | None) -> None:
    with tempfile.TemporaryDirectory() as home:
        hub = Hub(home, env={"COMMHUB_ENCRYPTION_KEY": key or ""})
        try:
            hub.start()
            recorded = record(hub)
            hub.stop()
        finally:
            hub.kill()
        with closing(sqlite3.connect(hub.database)) as database:
            [[version]] = database.execute("PRAGMA user_version")
        folder = Path(__file__).parent / str(version) / kind
        folder.mkdir(parents=True)
        for name in ("anet.db", "anet.db.audit-key"):
            shutil.copyfile(hub.database.with_name(name), folder / name)
    if key:
        (folder / "encryption.key").write_text(key + "\n")
    text = json.dumps(recorded, ensure_ascii=False, indent=1)
    (folder / "recorded.json").write_text(text + "\n", encoding="utf-8")
    print(f"wrote {folder}")


if __name__ == "__main__":
    make("plain", None)
    make("encrypted", secrets.token_hex(32))
