#!/usr/bin/env python3
"""Runs the workflow on a small cohort with awkward names, and compares each
sample's records with those of one unsharded run.

    run.py FMALIGN                          locally
    with-slurm.sh run.py --slurm FMALIGN    on Slurm, killing one shard's job
"""

import argparse
import codecs
import gzip
import json
import os
import random
import shlex
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path
from typing import Callable

WORKFLOW = Path(__file__).resolve().parent.parent
sys.dont_write_bytecode = True
sys.path.insert(0, str(WORKFLOW))

import cohort  # noqa: E402

SHARDS = 3
AWKWARD = "it's $(touch PWNED) `touch PWNED`; {x} \"<b>\" *"
REFERENCE = f"genome {AWKWARD}.fa"
# Each sample's reads or pairs, and its files. The single reads leave a shard empty.
SAMPLES = {
    f"-a/{AWKWARD}": (14_000, [f"-1 {AWKWARD}.fq.gz", "mates 2.fq.joined"]),
    "zstd 2": (5000, ["z_1.fq.pzstd", "z_2.fq.long"]),
    "single": (5000, ["single.fq"]),
}
BGZF_END_SIZE = 28

# Stands in for fmalign: the first job to align a shard writes part of its output, then hangs.
HANG_ONCE = """#!/bin/sh
if [ "$1" = align ] && mkdir first 2>/dev/null; then
	{fmalign} "$@" | head -c 1000
	echo "$SLURM_JOB_ID" >first/part && mv first/part first/job
	exec sleep 600
fi
exec {fmalign} "$@"
"""


def expect(holds: bool, complaint: str) -> None:
    if not holds:
        sys.exit(f"FAIL: {complaint}")


def output(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def piped(text: bytes, *command: str) -> bytes:
    return subprocess.run(command, input=text, check=True, stdout=subprocess.PIPE).stdout


# Forms of FASTQ that align takes, by the file's suffix.
FORMS: dict[str, Callable[[bytes], bytes]] = {
    ".fq": lambda text: codecs.BOM_UTF8 + text.replace(b"\n@", b"\n\n@"),
    ".gz": lambda text: gzip.compress(text, 1),
    ".joined": lambda text: piped(text[:100_000], "bgzip") + gzip.compress(text[100_000:], 1),
    ".pzstd": lambda text: piped(text, "pzstd", "-q", "-c"),
    ".long": lambda text: piped(text, "zstd", "-q", "--long=28"),  # a window that zstd -d refuses unless told
}


def simulate(rng: random.Random, contigs: list[str], number: int) -> tuple[str, str]:
    """A pair of FASTQ records. Inserts lengthen along the file, so that a shard would learn another model."""
    contig, length = rng.choice(contigs), int(rng.gauss(300 + number / 100, 30))
    start = rng.randrange(len(contig) - length)
    insert = contig[start : start + length] if rng.random() > 0.02 else "".join(rng.choices("ACGT", k=length))

    def record(bases: str) -> str:
        read = "".join(base if rng.random() > 0.01 else rng.choice("ACGT") for base in bases)
        return f"@r{number}\n{read}\n+\n{'I' * len(read)}\n"

    return record(insert[:100]), record(insert[:-101:-1].translate(str.maketrans("ACGT", "TGCA")))


def write_cohort(folder: Path, fmalign: Path) -> None:
    rng = random.Random(1)
    repeat = "".join(rng.choices("ACGT", k=2000))
    contigs = [repeat + "".join(rng.choices("ACGT", k=50_000)) for _ in range(3)]
    (folder / REFERENCE).write_text("".join(f">c{i}\n{bases}\n" for i, bases in enumerate(contigs)))
    sheet = "sample\treads\tmates\n"
    for name, (count, files) in SAMPLES.items():
        pairs = [simulate(rng, contigs, number) for number in range(count)]
        for mate, file in enumerate(files):
            fastq = "".join(pair[mate] for pair in pairs).encode()
            (folder / file).write_bytes(FORMS[Path(file).suffix](fastq))
        sheet += "\t".join([name, *files]) + "\n"
    (folder / "samples.tsv").write_text(sheet)
    (folder / "config.yaml").write_text(json.dumps({"reference": REFERENCE, "shards": SHARDS, "fmalign": str(fmalign)}))


def snakemake(folder: Path, *options: str | Path) -> list[str | Path]:
    return ["snakemake", "--snakefile", WORKFLOW / "Snakefile", "--directory", folder, "--show-failed-logs", *options]


def local_run(folder: Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(snakemake(folder, "--cores", "2"), capture_output=True, text=True, check=False)


def run_locally(folder: Path, fmalign: Path) -> None:
    write_cohort(folder, fmalign)
    run = local_run(folder)
    expect(run.returncode == 0, f"snakemake failed:\n{run.stderr}")


def run_on_slurm(folder: Path, fmalign: Path) -> None:
    wrapper, hanging = folder / "hang-once", folder / "first/job"
    wrapper.write_text(HANG_ONCE.format(fmalign=shlex.quote(str(fmalign))))
    wrapper.chmod(0o755)
    write_cohort(folder, wrapper)
    command = snakemake(folder, "--profile", WORKFLOW / "slurm")
    if int(output("snakemake", "--version").split(".")[0]) >= 8:
        command.append("--slurm-init-seconds-before-status-checks=2")  # 40 by default, at each step
    with subprocess.Popen(command, env=os.environ | {"SBATCH_PARTITION": "other", "SBATCH_ACCOUNT": "other"}) as workflow:
        while workflow.poll() is None and not hanging.exists():
            time.sleep(0.2)
        expect(hanging.exists(), "no shard's job started")
        output("scancel", hanging.read_text().strip())
        try:
            workflow.wait(timeout=600)
        finally:
            workflow.kill()  # It waits for ever if it has missed the job's end.
    expect(workflow.returncode == 0, "snakemake failed")
    # The rule is in the job's name under Snakemake 7, and in its comment under the plugin.
    jobs = [line.split() for line in output("squeue", "--noheader", "--states=all", "--format=%T %P %a %j,%k").splitlines()]
    expect(all(job[1:3] == ["other", "other"] for job in jobs), f"a job has another partition or account: {jobs}")
    states = sorted(job[0] for job in jobs if job[3].startswith("fmalign-align,") or ",rule_align_" in job[3])
    expect(states == ["CANCELLED"] + ["COMPLETED"] * SHARDS * len(SAMPLES), f"the shards' jobs ended as {states}")
    print(f"ok: job {hanging.read_text().strip()} was cancelled and its shard retried")


def compare_with_one_run(folder: Path, fmalign: Path, sample: cohort.Sample) -> None:
    group, bam, stats = sample.read_group("ILLUMINA"), folder / f"results/bam/{sample.key}.bam", folder / "whole.json"
    whole = output(fmalign, "align", "-q", "--no-header", "-x", folder / "results/reference.fmi",
                   "-R", group, "--stats", stats, *sample.files)
    # Regions go through the index, which samtools makes only of a sorted file.
    records = output("samtools", "view", bam, "c0", "c1", "c2", "*").splitlines()
    expect(len(records) >= SAMPLES[sample.name][0] * len(sample.files), f"{bam}: reads are missing")
    expect(comparable(records) == comparable(whole.splitlines()), f"{bam}: the records differ from those of one run")
    groups = [line for line in output("samtools", "view", "-H", bam).splitlines() if line.startswith("@RG")]
    expect(groups == [group], f"{bam}: the read groups are {groups}")

    one = json.loads(stats.read_text())
    shards = [json.loads(path.read_text()) for path in (folder / "results/stats" / sample.key).iterdir()]
    expect({shard["run"]["sample"] for shard in shards} == {sample.name}, "a shard has another sample's name")
    expect(all(shard["run"]["insert_model"] == one["run"]["insert_model"] for shard in shards), "a shard has another model")
    expect({key: sum(shard["counts"][key] for shard in shards) for key in one["counts"]} == one["counts"], "counts differ")
    expect(f"<td>{one['counts']['reads']:,}</td>" in (folder / "results/report.html").read_text(), "the report lacks a sample")
    print(f"ok: {len(records)} records of {sample.name} equal those of one run")


def comparable(records: list[str]) -> list[list[str]]:
    """Records in one order, and their tags too: samtools merge moves RG to the end."""
    return sorted(fields[:11] + sorted(fields[11:]) for fields in (record.split("\t") for record in records))


def check_reruns(folder: Path) -> None:
    """A finished run has nothing left to do, and a changed file is read again, and refused if it is cut."""
    expect("Nothing to be done" in output(*snakemake(folder, "--dry-run")), "a finished run would run again")
    reads = folder / "single.fq"
    fastq = reads.read_bytes()
    for cut in (gzip.compress(fastq, 1)[:-4], piped(fastq, "bgzip")[:-BGZF_END_SIZE]):
        reads.write_bytes(cut)
        rerun = local_run(folder)
        expect(rerun.returncode != 0 and "Error in rule split" in rerun.stderr, "a cut file of reads was not refused")
    print("ok: only a changed file is read again, and a cut one is refused")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("fmalign", type=lambda path: Path(path).resolve())
    parser.add_argument("--slurm", action="store_true")
    arguments = parser.parse_args()
    units = unittest.defaultTestLoader.discover(str(WORKFLOW / "test"))
    expect(unittest.TextTestRunner().run(units).wasSuccessful(), "a unit test failed")
    with tempfile.TemporaryDirectory(prefix="fmalign workflow ") as name:
        folder = Path(name)
        (run_on_slurm if arguments.slurm else run_locally)(folder, arguments.fmalign)
        for sample in cohort.read_samples(folder / "samples.tsv").values():
            compare_with_one_run(folder, arguments.fmalign, sample)
        expect(not list(folder.rglob("PWNED")), "a name ran as a command")
        check_reruns(folder)


if __name__ == "__main__":
    main()
