"""Tests of the sample sheet's reader; run.py runs them."""

import os
import tempfile
import unittest
from pathlib import Path

import cohort

CLEAN = "sample\treads\tmates\nann\ta_1.fq\ta_2.fq\nZoë 7\tb.fq\n"
SAVED = {
    "clean": CLEAN,
    "commas": CLEAN.replace("\t", ","),
    "semicolons": CLEAN.replace("\t", ";"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "byte-order mark": "\ufeff" + CLEAN,
    "no last line end": CLEAN.rstrip(),
    "blank rows": "\n" + CLEAN.replace("\n", "\n\n \t\t\n"),
    "title": '"Spring" samples, reads; 2024\t\t\n\n' + CLEAN,
    "blanks": CLEAN.replace("\t", " \t ").replace("\n", "\u00a0\n"),
    "trailing tabs": CLEAN.replace("\n", "\t\t\n"),
    "letter case": CLEAN.replace("sample\treads\tmates", "Sample\tREADS\tMates"),
    "empty libraries": CLEAN.replace("mates", "mates\tLibrary"),
    "quotes": '"sample","reads","mates"\n"ann", "a_1.fq", "a_2.fq"\n"Zoë 7","b.fq",""\n',
    "other order": "mates\tsample\treads\na_2.fq\tann\ta_1.fq\n\tZoë 7\tb.fq\n",
    "more columns": '\tsample\tnote, free\treads\tmates\n1\tann\t"two\nlines"\ta_1.fq\ta_2.fq\n2\tZoë 7\t\tb.fq\n',
    "mates without a heading": CLEAN.replace("\tmates", ""),
}
REFUSED = {
    "": ": no line names the columns sample and reads",
    "sample reads\nann b.fq\n": ": no line names the columns sample and reads",
    "sample\treads\n\n": ": no samples",
    "sample\treads\tReads\n": ", line 1: the column reads is there twice",
    "ann\ta_1.fq\nsample\treads\nbob\tb.fq\n": ", line 1: 'a_1.fq' is listed above the line that names the columns",
    "sample\treads\tmate\nann\ta_1.fq\ta_2.fq\n": ", line 2: the file 'a_2.fq' is in the column 'mate'",
    "sample,reads,mates\nann,lee,a_1.fq,a_2.fq\n": ", line 2: 'a_2.fq' is past the last column",
    'sample,reads,note\nann,a_1.fq,"5 inch\nbob,b.fq,\n': ", line 2: unexpected end of data",
    "title\nsample\treads\n\n\tb.fq\n": ", line 4: the column sample is empty",
    "sample\treads\tmates\nann\t\tb.fq\n": ", line 2: the column reads is empty",
    "sample\treads\nann,b.fq\n": ", line 2: the column reads is empty; cells are separated by tabs",
    "sample\treads\na\\n\tb.fq\n": ", line 2: the name .* holds a backslash",
    "sample\treads\nann\tc.fq\n": ", line 2: .*c.fq: no such file",
    "sample\treads\nann\t" + "c" * 300: ", line 2: .*c: (File name too long|no such file)",
    CLEAN + "ann\ta_1.fq\ta_2.fq\n": ", line 4: .*a_1.fq is the same file as the reads on line 2",
    "sample,reads,library\nann,a_1.fq,x\nann,b.fq\n": ", line 3: sample 'ann' has a library on only one of this line and line 2",
    "sample,reads,library\nann,a_1.fq,x\nann,b.fq,X\n": ", line 3: the library 'X' is spelt 'x' on line 2",
    "sample,reads,Library ID\nann,a_1.fq,x\nann,b.fq,y\n": ", line 3: the column 'library id' differs from line 2",
    "sample,reads,library\nann,a_1.fq,a_2.fq\n": ", line 2: the file 'a_2.fq' is in the column 'library'",
    "sample,reads,library\nann,b.fq,a\\t\n": ", line 2: the name .* holds a backslash",
    CLEAN + "bob\ta_2.fq\n": ", line 4: .*a_2.fq is the same file as the mates on line 2",
    CLEAN + "bob\tsoft.fq\n": ", line 4: .*soft.fq is the same file as the reads on line 3",
    CLEAN + "bob\thard.fq\n": ", line 4: .*hard.fq is the same file as the reads on line 3",
    "sample\treads\tmates\nann\tb.fq\t./b.fq\n": ", line 2: .*b.fq is the same file as the reads on line 2",
}


class SheetTest(unittest.TestCase):
    def setUp(self) -> None:
        temporary = tempfile.TemporaryDirectory()
        self.addCleanup(temporary.cleanup)
        self.folder = Path(temporary.name)
        for name in ("a_1.fq", "a_2.fq", "b.fq"):
            (self.folder / name).touch()
        os.symlink("b.fq", self.folder / "soft.fq")
        os.link(self.folder / "b.fq", self.folder / "hard.fq")

    def lanes(self, text: str, encoding: str = "utf-8") -> list[cohort.Lane]:
        sheet = self.folder / "samples.tsv"
        sheet.write_bytes(text.encode(encoding))
        return [lane for lanes in cohort.read_samples(sheet).values() for lane in lanes]

    def read(self, text: str, encoding: str = "utf-8") -> list[tuple[str, ...]]:
        return [(lane.sample, *(os.path.relpath(file, self.folder) for file in lane.files)) for lane in self.lanes(text, encoding)]

    def test_each_lane_has_a_read_group(self) -> None:
        lanes = self.lanes("sample,library,reads\nann,x,a_1.fq\nann+L2,,b.fq\nann,y,a_2.fq\n")
        self.assertEqual(
            [lane.read_group("ILLUMINA").split("\t")[1:4] for lane in lanes],
            [["ID:ann", "SM:ann", "LB:x"], ["ID:ann+L2", "SM:ann", "LB:y"], ["ID:ann+2BL2", "SM:ann+L2", "LB:ann+L2"]],
        )

    def test_saved_forms_read_alike(self) -> None:
        for form, text in SAVED.items():
            with self.subTest(form):
                self.assertEqual(self.read(text), [("ann", "a_1.fq", "a_2.fq"), ("Zoë 7", "b.fq")])

    def test_names_hold_quotes_and_separators(self) -> None:
        for text in ('sample\treads\na,b;"c"\tb.fq\n', 'sample,reads\n"a,b;""c""",b.fq\n'):
            with self.subTest(text):
                self.assertEqual(self.read(text), [('a,b;"c"', "b.fq")])

    def test_errors_name_file_line_and_cause(self) -> None:
        for text, message in REFUSED.items():
            with self.subTest(message), self.assertRaisesRegex(cohort.InputError, "samples.tsv" + message):
                self.read(text)

    def test_other_encodings_are_refused(self) -> None:
        for encoding, line in (("cp1252", 3), ("utf-16", 1)):
            message = f"samples.tsv, line {line}: .*save it as UTF-8"
            with self.subTest(encoding), self.assertRaisesRegex(cohort.InputError, message):
                self.read(CLEAN, encoding)


class SettingsTest(unittest.TestCase):
    def test_errors_name_the_setting(self) -> None:
        for key, value in (("output_format", "sam"), ("mark_duplicates", "maybe"), ("align_options", ["--mark-duplicates"])):
            with self.subTest(key), self.assertRaisesRegex(cohort.InputError, key):
                cohort.read_settings({"reference": "a.fa", key: value})


class KeyTest(unittest.TestCase):
    def test_ordinary_names_are_their_keys(self) -> None:
        for name in ("NA12878", "run1.sample_A-2~"):
            self.assertEqual(cohort.key_of(name), name)

    def test_keys_are_safe_and_distinct(self) -> None:
        keys = [cohort.key_of(name) for name in ("a b", "a+b", "a+20b", "a%20b", "a_b", "a/b", "%j", "é", ".", "..", "+2E")]
        self.assertEqual(len(set(keys)), len(keys))
        for key in keys:
            self.assertRegex(key, r"\A(?!\.)[A-Za-z0-9_.~+-]+\Z")
