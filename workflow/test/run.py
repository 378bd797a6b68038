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
from collections import Counter
from collections.abc import Callable
from pathlib import Path

WORKFLOW = Path(__file__).resolve().parent.parent
sys.dont_write_bytecode = True
sys.path.insert(0, str(WORKFLOW))

import cohort  # noqa: E402

SHARDS = 2
AWKWARD = "it's $(touch PWNED) `touch PWNED`; {x} \"<b>\" *"
REFERENCE = f"genome {AWKWARD}.fa.gz"
# Each lane's sample, library, number of reads or pairs, and files. The small lanes leave a shard empty.
LANES = [
    (f"-a/{AWKWARD}", f"-{AWKWARD}", 9000, [f"-1 {AWKWARD}.fq.gz", "mates 2.fq.joined"]),
    ("single", "", 1000, ["single.fq"]),
    (f"-a/{AWKWARD}", f"-{AWKWARD}", 1000, ["phred64_1.fq.pzstd", "phred64_2.fq.long"]),
    (f"-a/{AWKWARD}", "another", 1000, ["interleaved.fq.gz"]),
    ("mate pairs", "", 9000, ["outward interleaved.fq.gz"]),
]
AS_CRAM = ("--config", "output_format=cram")
DUPLICATE = 0x400
REGIONS = ("c0", "c1", "c2", "*")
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
FAIL_ONCE = """#!/bin/sh
case "$*" in align*+L2/*) mkdir first 2>/dev/null && exit 1; esac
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


def simulate(contigs: list[str], file: str, number: int) -> list[str]:
    """A pair of FASTQ records. Inserts lengthen along the file, so that a shard would learn another model."""
    # Molecules recur within a lane, and in every lane and library.
    rng = random.Random(number % 8500)
    contig, length = rng.choice(contigs), int(rng.gauss(300 + number % 8500 / 100, 30))
    start = rng.randrange(len(contig) - length)
    insert = contig[start : start + length] if rng.random() > 0.02 else "".join(rng.choices("ACGT", k=length))
    mates = [insert[:100], reverse_complement(insert[-100:])]
    if "outward" in file:
        mates = [reverse_complement(mate) for mate in mates]
    rng.seed(f"{file}{number}")

    def record(bases: str) -> str:
        read = "".join(base if rng.random() > 0.01 else rng.choice("ACGT") for base in bases)
        qualities = "".join(rng.choices("T^h" if "phred64" in file else "5?I", k=len(read)))
        return f"@{file[:2]}{number}\n{read}\n+\n{qualities}\n"

    return [record(mate) for mate in mates]


def reverse_complement(bases: str) -> str:
    return bases[::-1].translate(str.maketrans("ACGT", "TGCA"))


def write_cohort(folder: Path, fmalign: Path) -> None:
    rng = random.Random(1)
    repeat = "".join(rng.choices("ACGT", k=2000))
    contigs = [repeat + "".join(rng.choices("ACGT", k=50_000)) for _ in range(3)]
    (folder / REFERENCE).write_bytes(gzip.compress("".join(f">c{i}\n{bases}\n" for i, bases in enumerate(contigs)).encode()))
    sheet = "sample\tlibrary\treads\tmates\n"
    for sample, library, count, files in LANES:
        pairs = [simulate(contigs, files[0], number) for number in range(count)]
        for mate, file in enumerate(files):
            fastq = "".join("".join(pair) if "interleaved" in file else pair[mate] for pair in pairs).encode()
            (folder / file).write_bytes(FORMS[Path(file).suffix](fastq))
        sheet += "\t".join([sample, library, *files]) + "\n"
    (folder / "samples.tsv").write_text(sheet)
    (folder / "config.yaml").write_text(json.dumps({"reference": REFERENCE, "shards": SHARDS, "fmalign": str(fmalign)}))


def snakemake(folder: Path, *options: str | Path) -> list[str | Path]:
    return ["snakemake", "--snakefile", WORKFLOW / "Snakefile", "--directory", folder, "--show-failed-logs", *options]


def local_run(folder: Path, *options: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(snakemake(folder, "--cores", "2", *options), capture_output=True, text=True, check=False)


def finish(folder: Path, *options: str) -> str:
    run = local_run(folder, *options)
    expect(run.returncode == 0, f"snakemake failed:\n{run.stderr}")
    return run.stderr


def run_locally(folder: Path, fmalign: Path) -> None:
    """Fails in one lane, and resumes. The shards stay, to be merged into CRAM too."""
    wrapper = folder / "fail-once"
    wrapper.write_text(FAIL_ONCE.format(fmalign=shlex.quote(str(fmalign))))
    wrapper.chmod(0o755)
    write_cohort(folder, wrapper)
    expect(local_run(folder, "--keep-going", "--notemp").returncode != 0, "a failed job went unnoticed")
    expect(finish(folder, "--notemp").count("rule align:") == 1, "resuming aligned more than the failed shard")
    print("ok: a failed run resumes at its failed shard")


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
    expect(states == ["CANCELLED"] + ["COMPLETED"] * SHARDS * len(LANES), f"the shards' jobs ended as {states}")
    print(f"ok: job {hanging.read_text().strip()} was cancelled and its shard retried")


def compare_with_one_run(folder: Path, fmalign: Path, key: str, lanes: list[cohort.Lane]) -> None:
    bam, stats, name = folder / f"results/bam/{key}.bam", folder / "whole.json", lanes[0].sample
    groups = [lane.read_group("ILLUMINA") for lane in lanes]
    options = ["-p"] if "interleaved" in lanes[-1].files[0] else []  # -U alone keeps reads single
    for lane, group in zip(lanes, groups, strict=True):
        options += ["-R", group, *(["-1", lane.files[0], "-2", lane.files[1]] if lane.files[1:] else ["-U", *lane.files])]
    index = folder / "results/reference.fmi"
    whole = output(fmalign, "align", "-q", "--no-header", "--sort", "--mark-duplicates", "-x", index, "--stats", stats, *options)
    # Regions go through the index, which samtools makes only of a sorted file.
    records, wanted = comparable(output("samtools", "view", bam, *REGIONS)), comparable(whole)
    expect(len(records) >= sum(count for sample, _, count, _ in LANES if sample == name), f"{bam}: reads are missing")
    expect(unflagged(records) == unflagged(wanted), f"{bam}: the records differ from those of one run")
    expect(duplicates(records, lanes) == duplicates(wanted, lanes), f"{bam}: the duplicates differ from those of one run")
    header = [line for line in output("samtools", "view", "-H", bam).splitlines() if line.startswith("@RG")]
    expect(sorted(header) == sorted(groups), f"{bam}: the read groups are {header}")

    one = json.loads(stats.read_text())["counts"]
    shards = [json.loads(path.read_text()) for lane in lanes for path in (folder / "results/stats" / lane.key).iterdir()]
    expect({shard["run"]["sample"] for shard in shards} == {name}, "a shard has another sample's name")
    models = {shard["run"]["insert_model"] for shard in shards if shard["counts"]["reads"]}
    expect(len(models) == len(lanes), f"the shards of {len(lanes)} lanes have the models {models}")
    marked = one.pop("duplicates")
    expect({count: sum(shard["counts"][count] for shard in shards) for count in one} == one, "counts differ")
    expect(f"<td>{one['reads']:,}</td>" in (folder / "results/report.html").read_text(), "the report lacks a sample")
    rows = (folder / f"results/duplicates/{key}.tsv").read_text().splitlines()[-len({lane.library for lane in lanes}) :]
    expect(sum(int(row.split("\t")[2]) for row in rows) == marked > 0, f"the table of duplicates has {rows}")
    expect(rows[0] in (folder / "results/multiqc/library_duplicates_mqc.tsv").read_text(), "MultiQC lacks the duplicates")
    print(f"ok: {len(records)} records and {marked} duplicates of {name} equal those of one run")


def comparable(sam: str) -> list[list[str]]:
    """Records in one order, and their tags too: samtools merge moves RG to the end."""
    return sorted(fields[:11] + sorted(fields[11:]) for fields in (record.split("\t") for record in sam.splitlines()))


def unflagged(records: list[list[str]]) -> list[list[str]]:
    return sorted([name, str(int(flags) & ~DUPLICATE), *rest] for name, flags, *rest in records)


def duplicates(records: list[list[str]], lanes: list[cohort.Lane]) -> Counter[tuple[str, str, int]]:
    """The library, contig and score of each duplicate, which do not depend on how ties fall."""
    libraries = {lane.key: lane.library for lane in lanes}
    found: Counter[tuple[str, str, int]] = Counter()
    for fields in records:
        if int(fields[1]) & DUPLICATE:
            tags = {tag[:2]: tag[5:] for tag in fields[11:]}
            found[libraries[tags["RG"]], fields[2], sum(ord(quality) - 33 for quality in fields[10]) + int(tags.get("ms", 0))] += 1
    return found


def check_cram(folder: Path) -> None:
    finish(folder, *AS_CRAM)
    (folder / "plain.fa").write_bytes(gzip.decompress((folder / REFERENCE).read_bytes()))
    for bam in (folder / "results/bam").glob("*.bam"):
        cram = folder / f"results/cram/{bam.stem}.cram"
        expect(cram.read_bytes().startswith(b"CRAM"), f"{cram} is not CRAM")
        records = output("samtools", "view", "-T", folder / "plain.fa", cram, *REGIONS)
        expect(comparable(records) == comparable(output("samtools", "view", bam)), f"{cram}: the records differ from the BAM's")
    print("ok: CRAM holds the records of BAM")


def check_reruns(folder: Path) -> None:
    """A finished run has nothing left to do, and a changed file is read again, and refused if it is cut."""
    expect("Nothing to be done" in output(*snakemake(folder, "--dry-run", *AS_CRAM)), "a finished run would run again")
    reads = folder / "single.fq"
    fastq = reads.read_bytes()
    for cut in (gzip.compress(fastq, 1)[:-4], piped(fastq, "bgzip")[:-BGZF_END_SIZE]):
        reads.write_bytes(cut)
        rerun = local_run(folder, *AS_CRAM)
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
        os.environ["REF_PATH"] = name  # or samtools may ask a public server for a CRAM's reference
        for key, lanes in cohort.read_samples(folder / "samples.tsv").items():
            compare_with_one_run(folder, arguments.fmalign, key, lanes)
        check_cram(folder)
        expect(not list(folder.rglob("PWNED")), "a name ran as a command")
        check_reruns(folder)


if __name__ == "__main__":
    main()
