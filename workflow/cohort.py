"""Reads and checks the workflow's settings and sample sheet."""

import csv
import io
import os
from contextlib import contextmanager
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Iterator, Mapping, Sequence
from urllib.parse import quote

COLUMNS = ("sample", "reads", "mates")
SEPARATORS = {"\t": "tabs", ",": "commas", ";": "semicolons"}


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
        # Slurm expands % in the path of a job's log. quote() encodes +, so keys stay distinct.
        key = quote(self.name, safe="").replace("%", "+")
        return "+2E" + key[1:] if key.startswith(".") else key

    @property
    def paired(self) -> bool:
        return len(self.files) == 2

    def read_group(self, platform: str) -> str:
        return f"@RG\tID:{self.key}\tSM:{self.name}\tLB:{self.name}\tPL:{platform}"


@dataclass(frozen=True)
class Heading:
    """The sheet's line that names its columns."""

    line: int
    separator: str
    columns: list[str]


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
    try:
        if not path.is_file():
            raise InputError(f"{path}: no such file")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    return str(path.absolute())


def fingerprint(*paths: str) -> list[tuple[int, int]]:
    """Changes when one of the files does."""
    return [(status.st_size, status.st_mtime_ns) for status in (Path(path).stat() for path in paths)]


def read_samples(sheet: Path) -> dict[str, Sample]:
    """The samples of a sheet, by key. Paths count from the sheet's folder."""
    lines = read_lines(sheet)
    heading = find_heading(sheet, lines)
    samples: dict[str, Sample] = {}
    name_lines: dict[str, int] = {}
    file_places: dict[tuple[int, int], str] = {}  # by device and inode, which links share
    for line, cells in read_rows(sheet, lines, heading):
        with located(sheet, line):
            sample = parse_row(cells, heading, sheet.parent)
            if name_lines.setdefault(sample.name, line) != line:
                raise InputError(f"sample {sample.name!r} is already on line {name_lines[sample.name]}")
            for column, file in zip(COLUMNS[1:], sample.files):
                status, place = os.stat(file), f"the {column} on line {line}"
                if (first := file_places.setdefault((status.st_dev, status.st_ino), place)) != place:
                    raise InputError(f"{file} is the same file as {first}")
        samples[sample.key] = sample
    if not samples:
        raise InputError(f"{sheet}: no samples")
    return samples


@contextmanager
def located(sheet: Path, line: int) -> Iterator[None]:
    """Names the line in an error."""
    try:
        yield
    except csv.Error as error:
        raise InputError(f"{sheet}, line {line}: {error}; a cell that starts with a quote must end with one") from None
    except InputError as error:
        raise InputError(f"{sheet}, line {line}: {error}") from None


def read_lines(sheet: Path) -> list[str]:
    try:
        text = Path(existing_file(sheet)).read_text(encoding="utf-8-sig")
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise InputError(f"{sheet}, line {line}: the sheet is not UTF-8 text; save it as UTF-8 (CSV UTF-8 in Excel)") from None
    except OSError as error:
        raise InputError(f"{sheet}: {error.strerror}") from None
    return io.StringIO(text).readlines()


def parse_cells(lines: Sequence[str], separator: str, strict: bool) -> Any:
    """A csv reader, whose type has no public name."""
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def find_heading(sheet: Path, lines: list[str]) -> Heading:
    """The first line with the cells sample and reads, which also shows the separator."""
    for line, text in enumerate(lines, 1):
        for separator in SEPARATORS:
            with located(sheet, line):
                columns = [cell.lower() for cell in loose_cells(text, separator)]
                if "sample" not in columns or "reads" not in columns:
                    continue
                for column in COLUMNS:
                    if columns.count(column) > 1:
                        raise InputError(f"the column {column} is there twice")
            # After these two alone, a third cell can only be the mates.
            return Heading(line, separator, list(COLUMNS) if columns == ["sample", "reads"] else columns)
    raise InputError(f"{sheet}: no line names the columns sample and reads, in UTF-8 with tabs, commas or semicolons between")


def loose_cells(text: str, separator: str) -> list[str]:
    """The cells of a line that may be a title, with quotes anywhere."""
    return [cell.strip() for cell in next(parse_cells([text], separator, strict=False))]


def read_rows(sheet: Path, lines: list[str], heading: Heading) -> Iterator[tuple[int, list[str]]]:
    """The first line and the cells of each row under the heading that is not blank."""
    # Sorting a sheet can move its heading down; the samples above must not pass for a title.
    for line, text in enumerate(lines[: heading.line - 1], 1):
        with located(sheet, line):
            for cell in loose_cells(text, heading.separator):
                if os.path.isfile(sheet.parent / cell):
                    raise InputError(f"{cell!r} is listed above the line that names the columns")
    # Strictly, or a quote that is left open would swallow the samples after it.
    rows = parse_cells(lines[heading.line :], heading.separator, strict=True)
    while (line := heading.line + rows.line_num + 1) <= len(lines):
        with located(sheet, line):
            cells = [cell.strip() for cell in next(rows)]
        if any(cells):
            yield line, cells


def parse_row(cells: list[str], heading: Heading, folder: Path) -> Sample:
    separators = SEPARATORS[heading.separator]
    if surplus := next(filter(None, cells[len(heading.columns) :]), None):
        raise InputError(f"{surplus!r} is past the last column; quote a cell that holds {separators}")
    row = dict(zip(heading.columns, cells))
    for column in ("sample", "reads"):
        if not row.get(column):
            raise InputError(f"the column {column} is empty; cells are separated by {separators}, as on line {heading.line}")
    # Under a misspelt heading the mates would be left out, and the reads aligned singly.
    if "mates" not in heading.columns:
        for column, cell in zip(heading.columns, cells):
            if column not in COLUMNS and os.path.isfile(folder / cell):
                raise InputError(f"the file {cell!r} is in the column {column!r}; name it mates, or add an empty column mates")
    name = row["sample"]
    # A read group's line takes a backslash for the start of an escape.
    if not name.isprintable() or "\\" in name:
        raise InputError(f"the name {name!r} holds a backslash or a control character")
    return Sample(name, tuple(existing_file(folder / row[column]) for column in COLUMNS[1:] if row.get(column)))
