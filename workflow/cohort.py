"""Reads and checks the workflow's settings and sample sheet."""

import csv
import io
import os
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any
from urllib.parse import quote

FILE_COLUMNS = ("reads", "mates")
COLUMNS = ("sample", *FILE_COLUMNS, "library")
SEPARATORS = {"\t": "tabs", ",": "commas", ";": "semicolons"}
DECOMPRESSORS = {
    rb"\x1f\x8b": ["gzip", "-dc"],
    rb"BZh": ["bzip2", "-dc"],
    rb"\xfd7zXZ": ["xz", "-dc"],
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": ["zstd", "-dc", "--long=31"],
}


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
    mark_duplicates: bool | str = "auto"
    output_format: str = "bam"
    bam_index: str = "bai"

    @property
    def marking(self) -> str:
        """mark_duplicates as a word: YAML makes true a boolean, and --config may not."""
        return str(self.mark_duplicates).lower()


@dataclass(frozen=True)
class Lane:
    """A row of the sheet."""

    sample: str
    library: str
    number: int  # among its sample's lanes, from 1
    files: tuple[str, ...]  # the reads, then their mates if there are any

    @property
    def key(self) -> str:
        """Names the lane's files and its read group. No sample's key holds +L."""
        return key_of(self.sample) + (f"+L{self.number}" if self.number > 1 else "")

    def read_group(self, platform: str) -> str:
        return f"@RG\tID:{self.key}\tSM:{self.sample}\tLB:{self.library}\tPL:{platform}"


@dataclass(frozen=True)
class Heading:
    """The sheet's line that names its columns."""

    line: int
    separator: str
    columns: list[str]


def key_of(name: str) -> str:
    """The name in a form that is safe in a path, a wildcard and a job script."""
    # Slurm expands % in the path of a job's log. quote() encodes +, so keys stay distinct.
    key = quote(name, safe="").replace("%", "+")
    return "+2E" + key[1:] if key.startswith(".") else key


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
    if settings.output_format not in ("bam", "cram"):
        raise InputError(f"output_format must be bam or cram, not {settings.output_format!r}")
    if settings.marking not in ("auto", "true", "false"):
        raise InputError(f"mark_duplicates must be auto, true or false, not {settings.mark_duplicates!r}")
    if "--mark-duplicates" in settings.align_options:
        raise InputError("--mark-duplicates in align_options would see one shard at a time; set mark_duplicates instead")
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


def decompressor(path: str) -> list[str]:
    """The command that turns the file, on its standard input, into plain text."""
    with open(path, "rb") as file:
        start = file.read(8)
    return next((command for magic, command in DECOMPRESSORS.items() if re.match(magic, start)), ["cat"])


def read_samples(sheet: Path) -> dict[str, list[Lane]]:
    """The lanes of each sample of a sheet, by the sample's key. Paths count from the sheet's folder."""
    lines = read_lines(sheet)
    heading = find_heading(sheet, lines)
    samples: dict[str, list[Lane]] = {}
    first_rows: dict[str, tuple[int, dict[str, str]]] = {}
    spellings: dict[tuple[str, str], tuple[str, int]] = {}
    file_places: dict[tuple[int, int], str] = {}  # by device and inode, which links share
    for line, cells in read_rows(sheet, lines, heading):
        with located(sheet, line):
            row = parse_row(cells, heading, sheet.parent)
            name = row["sample"]
            check_library(row, *first_rows.setdefault(name, (line, row)))
            files = tuple(existing_file(sheet.parent / row[column]) for column in FILE_COLUMNS if row.get(column))
            for column, file in zip(FILE_COLUMNS, files, strict=False):
                status, place = os.stat(file), f"the {column} on line {line}"
                if (first := file_places.setdefault((status.st_dev, status.st_ino), place)) != place:
                    raise InputError(f"{file} is the same file as {first}")
            library = row.get("library") or name
            # A slip of spelling would split a library unseen, and leave its duplicates unmarked.
            spelt, spelt_line = spellings.setdefault((name, folded(library)), (library, line))
            if spelt != library:
                raise InputError(f"the library {library!r} is spelt {spelt!r} on line {spelt_line}; make them equal or clearly different")
        lanes = samples.setdefault(key_of(name), [])
        lanes.append(Lane(name, library, len(lanes) + 1, files))
    if not samples:
        raise InputError(f"{sheet}: no samples")
    return samples


def folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".")


def check_library(row: Mapping[str, str], first_line: int, first: Mapping[str, str]) -> None:
    """Refuses a row that may or may not share a library with its sample's first, since duplicates depend on that."""
    if "library" in row:
        if bool(row["library"]) != bool(first["library"]):
            raise InputError(f"sample {row['sample']!r} has a library on only one of this line and line {first_line}; name both")
        return
    for column, cell in row.items():
        if column.startswith(("lib", "lb")) and cell != first[column]:
            raise InputError(f"the column {column!r} differs from line {first_line}; name it library, or add an empty column library")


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
            return Heading(line, separator, [*columns, "mates"] if columns == ["sample", "reads"] else columns)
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


def parse_row(cells: list[str], heading: Heading, folder: Path) -> dict[str, str]:
    separators = SEPARATORS[heading.separator]
    if surplus := next(filter(None, cells[len(heading.columns) :]), None):
        raise InputError(f"{surplus!r} is past the last column; quote a cell that holds {separators}")
    row = dict.fromkeys(heading.columns, "") | dict(zip(heading.columns, cells, strict=False))
    for column in ("sample", "reads"):
        if not row.get(column):
            raise InputError(f"the column {column} is empty; cells are separated by {separators}, as on line {heading.line}")
    # Under a misspelt heading the mates would be left out, and the reads aligned singly.
    if "mates" not in heading.columns:
        for column, cell in zip(heading.columns, cells, strict=False):
            if column not in ("sample", "reads") and os.path.isfile(folder / cell):
                raise InputError(f"the file {cell!r} is in the column {column!r}; name it mates, or add an empty column mates")
    # A read group's line takes a backslash for the start of an escape.
    for name in (row["sample"], row.get("library", "")):
        if not name.isprintable() or "\\" in name:
            raise InputError(f"the name {name!r} holds a backslash or a control character")
    return row
