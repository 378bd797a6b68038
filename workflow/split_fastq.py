#!/usr/bin/env python3
"""Deals a FASTQ file into BGZF shards: split_fastq.py READS SHARD...

Blocks of a fixed number of records go to the shards in turn, so the two files
of a pair split alike, each in a job of its own. Only the edges of a block are
checked here: fmalign checks every record, and refuses a shard with a cut one.
"""

import os
import subprocess
import sys
from contextlib import ExitStack
from itertools import cycle, islice
from typing import IO, Iterator, Sequence, cast

BLOCK_RECORDS = 4096
DECOMPRESSORS = {b"\x1f\x8b": "gzip", b"\x28\xb5\x2f\xfd": "zstd", b"BZh": "bzip2", b"\xfd7zXZ": "xz"}

BGZF_END = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")


class SplitError(Exception):
    """The reads cannot be split."""


def reading_command(path: str) -> list[str]:
    with open(path, "rb") as file:
        start = file.read(16)
        # To gzip, BGZF that is cut between two blocks is whole.
        if start[:4] == BGZF_END[:4] and start[12:16] == BGZF_END[12:16]:
            file.seek(max(0, os.path.getsize(path) - len(BGZF_END)))
            if file.read() != BGZF_END:
                raise SplitError("the BGZF end-of-file block is missing, so the file is truncated")
    for magic, program in DECOMPRESSORS.items():
        if start.startswith(magic):
            return [program, "-dc"]
    return ["cat"]


def blocks(fastq: IO[bytes]) -> Iterator[bytes]:
    line_number = 1
    while lines := list(islice(fastq, 4 * BLOCK_RECORDS)):
        block = b"".join(lines)
        starts_a_record = len(lines) >= 4 and lines[0].startswith(b"@") and lines[2].startswith(b"+")
        if not starts_a_record and not block.isspace():
            raise SplitError(f"line {line_number} does not start a FASTQ record of four lines")
        yield block
        line_number += len(lines)


def split(path: str, shards: Sequence[str]) -> None:
    with ExitStack() as stack:

        def start(command: list[str], stdin: IO[bytes] | int, stdout: IO[bytes] | int) -> subprocess.Popen[bytes]:
            return stack.enter_context(subprocess.Popen(command, stdin=stdin, stdout=stdout, bufsize=1 << 20))

        writers = [start(["bgzip", "-l", "1"], subprocess.PIPE, stack.enter_context(open(s, "wb"))) for s in shards]
        reader = start(reading_command(path), stack.enter_context(open(path, "rb")), subprocess.PIPE)
        for block, writer in zip(blocks(cast(IO[bytes], reader.stdout)), cycle(writers)):
            cast(IO[bytes], writer.stdin).write(block)
    for process in (reader, *writers):
        if process.returncode != 0:
            raise SplitError(f"{process.args!r} ended with status {process.returncode}")


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    try:
        split(sys.argv[1], sys.argv[2:])
    except (SplitError, OSError) as error:
        sys.exit(f"{sys.argv[1]}: {error}")


if __name__ == "__main__":
    main()
