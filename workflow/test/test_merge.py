"""Tests of which duplicates samtools is told to mark; run.py runs them."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path
from unittest import mock

import merge

HEADER = "@HD\tVN:1.6\tSO:coordinate\n@SQ\tSN:c\tLN:9000\n"
ILLUMINA = "M1:7:000000000-A1B2C:1:1101:5:"


def read(name: str, *tags: str, length: int = 100, clip: int = 0) -> str:
    """A single read that starts, with its clip, where all others do."""
    cigar = f"{clip}S{length - clip}M" if clip else f"{length}M"
    return "\t".join([name, "0", "c", str(10 + clip), "60", cigar, "*", "0", "0", "A" * length, "I" * length, *tags]) + "\n"


class MergeTest(unittest.TestCase):
    def setUp(self) -> None:
        temporary = tempfile.TemporaryDirectory()
        self.addCleanup(temporary.cleanup)
        self.folder = Path(temporary.name)
        self.table = str(self.folder / "table.tsv")

    def duplicates(self, reads: list[str], *options: str) -> int:
        shard, bam = self.folder / "shard.sam", self.folder / "all.bam"
        shard.write_text(HEADER + "".join(reads))
        words = ["--sample=s", "--library=l", f"--shards={shard}", f"--output={bam}", f"--index={bam}.bai", f"--table={self.table}"]
        with mock.patch.dict(os.environ, REF_PATH=""):
            merge.main([*words, *options])
            self.assertTrue(os.environ["REF_PATH"].startswith(tempfile.gettempdir()))
        return int(subprocess.check_output(["samtools", "view", "-c", "-f", "DUP", bam]))

    def test_two_molecules_at_one_place_stay_apart(self) -> None:
        for kind, reads in {
            "RX": [read(f"r{i}", f"RX:Z:{umi}") for i, umi in enumerate(("AAAA", "AAAA", "CCCC"))],
            "Illumina": [read(f"{ILLUMINA}{i}:AAAA+{umi}") for i, umi in enumerate(("AAAA", "AAAA", "CCCC"))],
            "UMI-tools": [read(f"r{i}_{umi}") for i, umi in enumerate(("AAAA", "AAAA", "CCCC"))],
            "bisulfite": [read(f"r{i}", f"XG:Z:{strand}") for i, strand in enumerate(("CT", "CT", "GA"))],
        }.items():
            with self.subTest(kind):
                self.assertEqual(self.duplicates(reads), 1)

    def test_whole_molecules_are_marked_only_on_request(self) -> None:
        for lengths, options in (((40, 50, 70), []), ((22,) * 3, []), ((2000,) * 3, []), ((60,) * 3, ["--ancient"])):
            reads = [read(f"r{i}", length=length) for i, length in enumerate(lengths)]
            with self.subTest(lengths):
                self.assertEqual(self.duplicates(reads, *options), 0)
                self.assertEqual(len(list(merge.unmarked([self.table]))), 1)
                self.assertEqual(self.duplicates(reads, "--mark=true", *options), 2)

    def test_marking_can_be_switched_off(self) -> None:
        reads = [read(f"{ILLUMINA}{i}") for i in range(3)]
        self.assertEqual([self.duplicates(reads), self.duplicates(reads, "--mark=false")], [2, 0])

    def test_a_long_clip_does_not_hide_a_copy(self) -> None:
        between = read("b", length=600).replace("\t10\t", "\t400\t")
        self.assertEqual(self.duplicates([read("a", length=600), between, read("c", length=600, clip=450)]), 1)

    def test_a_library_may_be_empty(self) -> None:
        self.assertEqual(self.duplicates([]), 0)

    def test_a_failed_step_fails_the_merge(self) -> None:
        with self.assertRaisesRegex(SystemExit, "samtools merge.* failed"):
            self.duplicates([read("a"), read("b"), "damaged\n"])
