"""Large inputs that are the same in every run, and in which no part repeats."""

import random
import struct
import zlib


def mixed_text(size):
    """At least `size` bytes: a quarter each of prose, Chinese, hex and what JSON must escape."""
    rng = random.Random(size)
    quarter = size // 4 + 1
    words = rng.choices(["the ", "hub ", "task", "node", "end\n"], k=quarter // 4 + 1)
    chinese = (chr(rng.randrange(0x4E00, 0x9FFF)) for _ in range(quarter // 3 + 1))
    escapes = rng.choices('"\\\n\t\x01', k=quarter)
    return "".join([*words, *chinese, rng.randbytes(quarter // 2 + 1).hex(), *escapes, "🦀."])


def diff(size):
    rng = random.Random(size)
    lines = [
        f'+    check({number}, "{rng.randbytes(16).hex()}"); // 检查 \\ $HOME\n'
        for number in range(size // 60)
    ]
    return f"--- /dev/null\n+++ b/checks.c\n@@ -0,0 +1,{len(lines)} @@\n{''.join(lines)}"


def png(side=64):
    def chunk(kind, data):
        checksum = zlib.crc32(kind + data)
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", checksum)

    rng = random.Random(side)
    rows = b"".join(b"\0" + rng.randbytes(3 * side) for _ in range(side))
    header = struct.pack(">IIBBBBB", side, side, 8, 2, 0, 0, 0)
    chunks = [chunk(b"IHDR", header), chunk(b"IDAT", zlib.compress(rows)), chunk(b"IEND", b"")]
    return b"\x89PNG\r\n\x1a\n" + b"".join(chunks)
