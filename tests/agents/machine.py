"""One person's machine: a home folder, a project in it, and a hub that they started."""

import json
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

from anet_hub import ANET, eventually

HERE = Path(__file__).resolve().parent
TASK_FAILED = 6


def processes_with(marker):
    """The ids of the processes whose command line holds `marker`."""
    found = []
    for command_line in Path("/proc").glob("[0-9]*/cmdline"):
        try:
            if marker.encode() in command_line.read_bytes():
                found.append(int(command_line.parent.name))
        except OSError:
            continue
    return found


class Machine:
    def __init__(self, home, *hub_flags):
        self.home = home
        self.project = home / "project"
        self.project.mkdir(parents=True)
        path = [HERE / "node_modules/.bin", Path(shutil.which("node")).parent, "/usr/bin", "/bin"]
        self.env = {"HOME": str(home), "PATH": ":".join(map(str, path))}
        self.started = []
        self.hub_flags = hub_flags
        self.start_hub("0")

    def start_hub(self, port):
        log = self.home / "hub.log"
        with log.open("w") as output:
            command = [ANET, "hub", "start", "--port", port, *self.hub_flags]
            self.hub = subprocess.Popen(command, env=self.env, stdout=output, stderr=output)
        eventually("the hub listens", lambda: "listening on" in log.read_text())

    @contextmanager
    def hub_away(self):
        self.hub.kill()
        self.hub.wait()
        yield
        self.start_hub(json.loads(self.login_file.read_text())["hub"].rpartition(":")[2])

    @property
    def login_file(self):
        return self.home / ".anet/config.json"

    def node_folder(self, name):
        return self.project / ".anet/nodes" / name

    def write(self, path, text):
        file = self.home / path
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text)
        return file

    def install(self, path, script):
        """Writes a program, and puts its folder first on PATH."""
        file = self.write(path, script)
        file.chmod(0o755)
        self.env["PATH"] = f"{file.parent}:{self.env['PATH']}"
        return file

    def run(self, *command, code=0, stdin=subprocess.DEVNULL):
        ended = subprocess.run(
            list(map(str, command)),
            env=self.env,
            cwd=self.project,
            stdin=stdin,
            capture_output=True,
            text=True,
            timeout=180,
            check=False,
        )
        assert ended.returncode == code, f"{command}\n{ended.stdout}\n{ended.stderr}"
        return ended

    def anet(self, *arguments, **options):
        return self.run(ANET, *arguments, **options)

    def json(self, *arguments, **options):
        return json.loads(self.anet("--json", *arguments, **options).stdout)

    def start_node(self, name, *flags):
        created = self.anet("node", "create", name, *flags)
        self.started.append(name)
        self.anet("node", "start", name, "--detach")
        return created

    def ask(self, name, text="go", *flags, **options):
        """Sends a task and returns its row once it has closed."""
        send = ["send", "--wait", "--timeout", "150", *flags]
        return self.json(*send, name, "--", text, **options)["task"]

    def send_until_logged(self, name, words):
        """Sends a task, and returns its id once the node has logged `words`."""
        task_id = self.json("send", name, "go")["task_id"]
        eventually(f"{name} logs {words}", lambda: words in self.anet("node", "logs", name).stdout)
        return task_id

    def __enter__(self):
        return self

    def __exit__(self, *_):
        try:
            for name in self.started:
                self.anet("node", "stop", name)
        finally:
            self.hub.terminate()
            self.hub.wait(10)
