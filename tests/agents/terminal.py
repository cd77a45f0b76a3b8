"""A program in a terminal of its own, as a person would leave it open."""

import fcntl
import os
import re
import signal
import struct
import subprocess
import termios
import threading
import time

from anet_hub import DEADLINE

ESCAPES = re.compile(r"\x1b(\[[0-?]*[ -/]*[@-~]|\].*?(\x07|\x1b\\)|.)")
# Where the cursor is, and what kind of terminal this is.
ANSWERS = {b"\x1b[6n": b"\x1b[1;1R", b"\x1b[c": b"\x1b[?62c"}


class Terminal:
    def __init__(self, command, env, folder):
        self.keyboard, line = os.openpty()
        fcntl.ioctl(line, termios.TIOCSWINSZ, struct.pack("HHHH", 50, 160, 0, 0))
        self.process = subprocess.Popen(
            ["setsid", "--ctty", *command],
            env=env | {"TERM": "xterm-256color"},
            cwd=folder,
            stdin=line,
            stdout=line,
            stderr=line,
        )
        os.close(line)
        self.output = b""
        threading.Thread(target=self.read, daemon=True).start()

    def read(self):
        try:
            while piece := os.read(self.keyboard, 65536):
                self.output += piece
                for question, answer in ANSWERS.items():
                    os.write(self.keyboard, answer * piece.count(question))
        except OSError:
            pass
        os.close(self.keyboard)

    def text(self):
        return ESCAPES.sub(" ", self.output.decode(errors="replace"))

    def has(self, words):
        """Programs move the cursor in place of printing spaces, so those do not count."""
        return "".join(words.split()) in "".join(self.text().split())

    def shows(self, *any_of):
        give_up = time.monotonic() + DEADLINE
        while not (shown := next(filter(self.has, any_of), None)):
            assert time.monotonic() < give_up, f"no {any_of} in {self.text()[-3000:]}"
            time.sleep(0.05)
        return shown

    def press(self, keys):
        os.write(self.keyboard, keys.encode())

    def enter(self, line):
        self.press(f"\x1b[200~{line}\x1b[201~")
        self.shows(line)
        self.press("\r")

    def press_until(self, key, until):
        """A menu that has only just appeared ignores keys."""
        give_up = time.monotonic() + DEADLINE
        while not until():
            assert time.monotonic() < give_up, self.text()[-3000:]
            self.press(key)
            time.sleep(0.5)

    def hang_up(self):
        """A shell passes this on to its jobs."""
        self.process.send_signal(signal.SIGHUP)
        self.process.wait()

    def kill(self):
        if self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
