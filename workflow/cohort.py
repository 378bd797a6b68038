"""Reads and checks the workflow's settings and sample sheet."""

import csv
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Mapping, Sequence
from urllib.parse import quote


class InputError(Exception):
    """A mistake in the settings or the sample sheet."""


@dataclass(frozen=True)
class Settings:
    """The keys of config.yaml; docs/workflow.md describes them."""

    reference: str
    samples: str = "samples.tsv"
    shards: int = 8
    fmalign: str = "fmalign"
    index_options: Sequence[str] = ()
    align_options: Sequence[str] = ()
    platform: str = "ILLUMINA"
    bam_index: str = "bai"


@dataclass(frozen=True)
class Sample:
    name: str
    files: tuple[str, ...]  # the reads, then their mates if there are any

    @property
    def key(self) -> str:
        """The name in a form that is safe in a path, a wildcard and a job script."""
        key = quote(self.name, safe="")
        return "%2E" + key[1:] if key.startswith(".") else key

    @property
    def paired(self) -> bool:
        return len(self.files) == 2

    def read_group(self, platform: str) -> str:
        return f"@RG\tID:{self.key}\tSM:{self.name}\tLB:{self.name}\tPL:{platform}"


def read_settings(config: Mapping[str, Any]) -> Settings:
    known = [field.name for field in fields(Settings)]
    for key, value in config.items():
        if key not in known:
            raise InputError(f"unknown setting {key!r}; the settings are {', '.join(known)}")
        if key.endswith("_options") and not isinstance(value, list):
            raise InputError(f"{key} must be a list of words, such as [--compact]")
    if "reference" not in config:
        raise InputError("no reference is set: name a FASTA file in config.yaml")
    settings = Settings(**config)
    if not isinstance(settings.shards, int) or settings.shards < 1:
        raise InputError(f"shards must be a whole number from 1, not {settings.shards!r}")
    if settings.bam_index not in ("bai", "csi"):
        raise InputError(f"bam_index must be bai or csi, not {settings.bam_index!r}")
    return settings


def existing_file(path: Path) -> str:
    """The absolute path, which no program takes for an option."""
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    return str(path.absolute())


def fingerprint(*paths: str) -> list[tuple[int, int]]:
    """Changes when one of the files does."""
    return [(status.st_size, status.st_mtime_ns) for status in (Path(path).stat() for path in paths)]


def read_samples(sheet: Path) -> dict[str, Sample]:
    """The samples of a tab-separated sheet, by key. Paths count from the sheet's folder."""
    samples: dict[str, Sample] = {}
    with open(existing_file(sheet), encoding="utf-8-sig", newline="") as text:
        rows = csv.reader(text, delimiter="\t", quoting=csv.QUOTE_NONE)
        heading: list[str] = next(rows, [])
        if heading not in (["sample", "reads"], ["sample", "reads", "mates"]):
            raise InputError(f"{sheet}: the first line must be: sample, reads, mates, with tabs between")
        for row in filter(any, rows):
            try:
                sample = parse_row(row, sheet.parent)
                if sample.key in samples:
                    raise InputError(f"sample {sample.name!r} is listed twice")
            except InputError as error:
                raise InputError(f"{sheet}, line {rows.line_num}: {error}") from None
            samples[sample.key] = sample
    if not samples:
        raise InputError(f"{sheet}: no samples")
    return samples


def parse_row(row: list[str], folder: Path) -> Sample:
    if len(row) not in (2, 3) or not all(row[:2]):
        raise InputError("expected a name, a reads file and perhaps a mates file, with tabs between")
    name, *files = row
    # A read group's line takes a backslash for the start of an escape.
    if not name.isprintable() or "\\" in name:
        raise InputError(f"the name {name!r} holds a backslash or a control character")
    return Sample(name, tuple(existing_file(folder / file) for file in files if file))
