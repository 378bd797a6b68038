"""Merges a sample's shards into one BAM or CRAM, and marks the duplicates of each library on the way.

samtools markdup knows nothing of libraries, so each has a pipe of its own into the last merge.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

PROBED = 500  # records of each shard
SMALL_RNA, LONG_READ = 30, 1000  # bases
# Illumina's eighth field, and the suffix of UMI-tools. samtools' own --barcode-name misses names with a hyphen.
NAME_UMIS = ("^" + "[^:]*:" * 7 + "([ACGTN][ACGTN+_-]+)", "_([ACGTN]{4,})$")
UNMARKED = "not marked: samtools would ignore the far ends of these single reads"
HEADING = """# section_name: Duplicates
# plot_type: table
Library\tMapped reads\tDuplicates\tPercent\tRule
"""


@dataclass(frozen=True)
class Rule:
    """What tells a library's molecules apart."""

    description: str
    options: tuple[str, ...] | None  # those of samtools markdup, or None to leave the library unmarked


def probe(shard: str) -> list[list[str]]:
    """The fields of a shard's first mapped primary records."""
    command = ["samtools", "view", "-F", "UNMAP,SECONDARY,SUPPLEMENTARY", shard]
    # The merge reports a damaged shard; here samtools would only complain of the closed pipe.
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, encoding="latin-1") as view:
        return [line.rstrip("\n").split("\t") for line in islice(view.stdout or (), PROBED)]


def shows_whole_molecules(records: Sequence[Sequence[str]], ancient: bool) -> bool:
    """Whether single reads end where their molecules do, and not where the sequencer stopped."""
    singles = [fields for fields in records if not int(fields[1]) & 1]
    if not singles:
        return False
    longest = max(len(fields[9]) for fields in singles)
    short = sum(sum(map(int, re.findall(r"(\d+)[MI]", fields[5]))) < 0.9 * longest for fields in singles)
    return ancient or not SMALL_RNA < longest < LONG_READ or short > len(records) / 2


def choose_rule(records: Sequence[Sequence[str]], mark: str, ancient: bool) -> Rule:
    if mark == "false":
        return Rule("not marked", None)
    tags = {tag[:5] for fields in records for tag in fields[11:]}
    if "RX:Z:" in tags:
        return Rule("position and UMI in RX", ("--barcode-tag", "RX"))
    for pattern in NAME_UMIS:
        if any(re.search(pattern, fields[0]) for fields in records):
            return Rule("position and UMI in the name", ("--barcode-rgx", pattern))
    if mark == "auto" and shows_whole_molecules(records, ancient):
        return Rule(UNMARKED, None)
    if "XG:Z:" in tags:
        return Rule("position and bisulfite strand", ("--barcode-tag", "XG"))
    return Rule("position", ())


class Pipes:
    """Runs of samtools that read each other's output."""

    def __init__(self) -> None:
        self.runs: list[tuple[str, subprocess.Popen[bytes]]] = []

    def start(self, *words: str, sources: Sequence[int] = ()) -> int:
        """Returns the descriptor of the output, and closes those of the sources."""
        output, sink = os.pipe()
        command = ["samtools", *words, *(f"/dev/fd/{source}" for source in sources)]
        if words[0] == "markdup":
            command.append("-")
        self.runs.append((words[0], subprocess.Popen(command, stdout=sink, pass_fds=sources)))
        for descriptor in (sink, *sources):
            os.close(descriptor)
        return output

    def wait(self) -> None:
        # A step whose input ends early may well succeed, so every status counts.
        if failed := [name for name, run in self.runs if run.wait() != 0]:
            sys.exit(f"error: samtools {', '.join(failed)} failed")


def table_row(sample: str, library: str, rule: Rule, stats: Path) -> str:
    # MultiQC takes a name for markup and for a path, and a leading # for a comment.
    name = " | ".join(re.sub(r"""[%<>&"'/|#]""", lambda found: f"%{ord(found[0]):02X}", part) for part in (sample, library))
    if rule.options is None:
        return f"{name}\t\t\t\t{rule.description}\n"
    counts = dict(re.findall(r"^([A-Z ]+): (\d+)$", stats.read_text(errors="replace"), re.MULTILINE))
    mapped, duplicates = int(counts["EXAMINED"]), int(counts["DUPLICATE TOTAL"])
    return f"{name}\t{mapped}\t{duplicates}\t{100 * duplicates / max(mapped, 1):.2f}\t{rule.description}\n"


def unmarked(tables: Iterable[str]) -> Iterator[str]:
    """A warning for each library that auto has left unmarked."""
    for table in map(Path, tables):
        for row in table.read_text(encoding="utf-8").splitlines() if table.exists() else ():
            if row.endswith(UNMARKED):
                library = row.partition("\t")[0]
                yield f"{library}: duplicates are {UNMARKED}; mark_duplicates: true marks them all the same"


def parse_arguments(words: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    for option in ("--sample", "--output", "--index", "--table"):
        parser.add_argument(option, required=True)
    parser.add_argument("--library", action="append", required=True)
    parser.add_argument("--shards", action="append", required=True, nargs="+", help="once for each library")
    parser.add_argument("--mark", choices=("auto", "true", "false"), default="auto")
    parser.add_argument("--ancient", action="store_true")
    parser.add_argument("--reference", help="write CRAM against this FASTA")
    parser.add_argument("--threads", type=int, default=1)
    return parser.parse_args(words)


def main(words: Sequence[str]) -> None:
    arguments = parse_arguments(words)
    pipes, merge = Pipes(), ("merge", "-c", "-p", "-u", "-o", "-")
    with tempfile.TemporaryDirectory() as folder:
        # Without a REF_PATH, samtools asks a public server for a contig that it cannot find.
        os.environ["REF_PATH"] = folder
        streams, rows = [], []
        for number, (library, shards) in enumerate(zip(arguments.library, arguments.shards, strict=True)):
            rule = choose_rule([fields for shard in shards for fields in probe(shard)], arguments.mark, arguments.ancient)
            stats = Path(folder, f"{number}.txt")
            stream = pipes.start(*merge, *shards)
            if rule.options is not None:
                # -l is how far back a copy is looked for, which must cover the clips.
                stream = pipes.start("markdup", "-u", "-l", str(LONG_READ), "-f", str(stats), *rule.options, sources=[stream])
            streams.append(stream)
            rows.append((library, rule, stats))
        stream = streams[0] if len(streams) == 1 else pipes.start(*merge, sources=streams)
        form = ["-C", "-T", arguments.reference] if arguments.reference else ["-b"]
        output = f"{arguments.output}##idx##{arguments.index}"
        os.close(pipes.start("view", *form, "-@", str(arguments.threads - 1), "--write-index", "-o", output, sources=[stream]))
        pipes.wait()
        Path(arguments.table).write_text(HEADING + "".join(table_row(arguments.sample, *row) for row in rows), encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
