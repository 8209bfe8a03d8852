import gzip
import tracemalloc

import pytest
from format_samples import SAMPLES, assert_same, save

from mcdm_wsm import InputError, formats, load
from mcdm_wsm.formats.limits import LIMITS

# The sample, a change to it, and what the message must say.
FAULTS = [
    ("sample.vlp", "a 3 1 7", "a 4 1 7", "line 7: found '4'; expected the row: .* from 1 to 3"),
    ("sample.vlp", "a 3 1 7", "a 3 0 7", "line 7: found '0'; expected the column"),
    ("sample.vlp", "a 3 1 7", "a 3 1 nan", "line 7: found 'nan'; expected a coefficient"),
    ("sample.vlp", "a 3 1 7", "a 3 1 7,5", "line 7: found '7,5'"),
    ("sample.vlp", "a 3 1 7", "a 1 1 7", "line 7: .* line 3 already gives"),
    ("sample.vlp", "o 1 1 3", "o 1 1 inf", "line 8: found 'inf'"),
    ("sample.vlp", "j 3 f", "j 2 f", "line 15: .* only one 'j 2' line"),
    ("sample.vlp", "j 1 l 0", "j 1 l inf", "line 13: found 'inf'; expected a lower bound"),
    ("sample.vlp", "2 0\n", "2 0 dualcone 2 2\n", r"line 2: found an ordering cone \('dualcone'"),
    ("sample.vlp", "j 3 f", "k 1 1 1", "line 15: found an ordering cone"),
    ("sample.vlp", "j 3 f\ne", "e\nj 3 f", "line 16: .* no data after"),
    ("sample.mop", "floor                1\n    M2", "flor 1\n M2", "line 14: found 'flor'"),
    ("sample.mop", "1e2", "NaN", "line 18: found 'NaN'"),
    ("sample.mop", "gain                 3", "gain 1e30", "line 13: found '1e30'"),
    ("sample.mop", " N  grün", " L  grün", "found 1 objective; expected at least two"),
    ("sample.mop", " G  floor", " G  cap", "line 10: found 'cap'; expected a name that no other"),
    ("sample.mop", "FR bnd       c", "SC bnd c many", "line 27: found 'many'; expected an upper"),
    ("sample.mop", "FR bnd       c", "FR bnd d", "line 27: found 'd'; expected a column"),
    ("sample.mop", "FR bnd ", "FR other", "line 27: .* only one set of BOUNDS"),
    ("sample.mop", "ENDATA", "SOS\n S3 SOS s 1\nENDATA", "line 29: .* expected S1 or S2"),
    ("sample.mop", "ENDATA", "GENCONS\n EXP e\n a c\nENDATA", "line 29: .*'EXP e'.* approximate"),
    ("sample.mop", "ENDATA", "INDICATORS\n IF gain a 1\nENDATA", "line 29: .* a constraint, a bin"),
    ("sample.mop", "ENDATA", "ENDATA\nNAME q\nQMATRIX\n a a 1", "line 30: found a quadratic obj"),
    ("sample.mop", "ENDATA", "QCMATRIX q\n a a 1\nENDATA", "line 29: found a quadratic constraint"),
    ("sample.mop", "    MAX", "    UP", "line 4: found 'UP'; expected MIN or MAX"),
    ("sample.lp", "  4 b", "  4 b + b ^ 2", "line 7: found a product or a power"),
    ("sample.lp", "a + 2.5 b", "a * b", "line 9: found a product or a power"),
    ("sample.lp", "a + 2.5 b", "a + 2,5 b", "line 9: found ','"),
    ("sample.lp", "a + 2.5 b", "a 2.5 b", "line 9: found '2.5'; expected \\+, -"),
    ("sample.lp", "a >= 1", "a >= 1 + b", "line 11: found '\\+'; expected the end of the line"),
    ("sample.lp", "a >= 1", "a = 1 -> b >= 1", "'floor' depends on 'a'; declare it binary"),
    ("sample.lp", "a >= 1", "a = 2 -> b >= 1", "line 11: found an indicator constraint; expected"),
    ("sample.lp", "3 a", "nan a", "line 4: found 'nan'"),
    ("sample.lp", "3 a", "inf a", "line 4: found 'inf'"),
    ("sample.lp", "End", "SOS\n s: S1 : a:1 b:2\nEnd", "line 19: found 'S1'; expected S1 ::"),
    ("sample.lp", "End", "PWLObj\n b: (0, 1)\nEnd", "line 18: found the section 'PWLObj'; give"),
    ("sample.lp", "End", "General Constraints\n c = EXP ( b )\nEnd", "line 19: .* EXP; .* approx"),
    ("sample.lp", "End", "Pwl\n c = b 0 (1, 1) (0, 2) 1\nEnd", "needs rising breakpoints"),
    ("sample.lp", "End", "Pwl\n c = b 0 (1, 1) (2) 1\nEnd", "line 19: .* expected breakpoints"),
    ("sample.lp", "grün:", "gain:", "line 6: found 'gain'; expected a name that no other"),
    ("sample.mof.json", "2.5", "NaN", r"constraints\[0\].function.terms\[1\].coefficient: .*NaN"),
    ("sample.mof.json", "2.5", "true", "found true; expected a number"),
    ("sample.mof.json", "2.5", "2,5", "line 6: found '5,.*expected JSON"),
    ("sample.mof.json", '["c", "a"]', '["c", "z"]', r"variables\[1\]: found 'z'"),
    ("sample.mof.json", '["c", "a"]', '["c"]', "found 1 objective"),
    ("sample.mof.json", 'index": 1', 'index": 2', "output_index: found 2.*from 1 to 1"),
    ("sample.mof.json", "Nonnegatives", "Cone", r"constraints\[3\].set.type: found 'Cone'"),
    ("sample.mof.json", "ScalarAffine", "ScalarQuadratic", "expected a linear function"),
    ("sample.fgt", "minsum", "minmax", "line 3: found 'minmax'; expected maxsum or minsum"),
    ("sample.fgt", "1 9", "3 9", "line 13: found '3'; expected a constraint's type"),
    ("sample.in", "2 20", "nan 20", "line 4: found 'nan'"),
    ("sample.in", "12 21", "12 21 4", "line 7: found '4'; expected the end of the file"),
    ("tamby.dat", "2.0,6.0", "2.0", r"line 4: found '\]'"),
    ("covering.dat", "1 3", "1 4", "voptlib-covering, line 5: found '4'.* from 1 to 3"),
    ("partitioning.txt", "8 1 2", "8 1 3", "line 3: found '3'.* from 1 to 2"),
]


@pytest.mark.parametrize(("name", "old", "new", "message"), FAULTS)
def test_a_fault_is_named_with_its_file_and_line(tmp_path, name, old, new, message):
    text = SAMPLES[name][0]
    assert text.count(old) == 1
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        load(save(tmp_path, name, text.replace(old, new)))


@pytest.mark.parametrize("name", SAMPLES)
def test_a_file_cut_after_any_line_is_refused_or_loses_nothing(tmp_path, name):
    text, wanted = SAMPLES[name]
    lines = text.splitlines(keepends=True)
    for count in range(len(lines)):
        path = save(tmp_path, name, "".join(lines[:count]))
        if (name, count) == ("sample.in", 5):  # Only the optional front is missing.
            assert_same(formats.read(path), wanted)
        else:
            with pytest.raises(InputError, match="cut short"):
                load(path)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.vlp", "p vlp min 1 1000000000000 0 2 0\ne", "000 columns; expected at most 20,000,000"),
        ("a.vlp", "p vlp min 1 10000000 0 2 0\ne", "than the file can hold"),
        ("a.vlp", "p vlp min 1 1 0 5000 0\ne", "5,000 objectives"),
        ("a.fgt", "1000000000000 1 2", "columns; expected at most"),
        ("a.fgt", "10000 10000 2 maxsum maxsum 1", "cut short"),
        ("a.in", "10000000 2 5", "cut short"),
        ("a.dat", "1000000000000 2 1", "expected at most"),
        ("a.txt", "10000000 1 1 1 1 1", "cut short"),
        ("a.mof.json", "[" * 10_000, "10,000 levels of JSON nesting"),
        ("a.vlp.gz", gzip.compress(b"p vlp min" * 99)[:-9], "gzip data is damaged"),
        ("a.vlp", b"PK\x03\x04\0\0\0\x08\x01", "binary data"),
        ("a.xyz", "1 2", "cannot tell the format"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_refusing_costs_no_memory(tmp_path, name, content, message):
    path = save(tmp_path, name, content)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            load(path)
        assert tracemalloc.get_traced_memory()[1] < 5e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_unpacked_size_is_limited(tmp_path, monkeypatch, pack):
    monkeypatch.setitem(LIMITS, "bytes, unpacked", 1000)
    with pytest.raises(InputError, match="limit of 1,000 bytes"):
        load(save(tmp_path, "a.vlp", pack(b"c\n" * 501)))


def test_an_archive_of_padding_is_refused_and_a_plain_file_is_not(tmp_path, monkeypatch):
    monkeypatch.setattr("mcdm_wsm.formats.source.QUICKLY_READ", 1000)
    text, wanted = SAMPLES["sample.vlp"]
    padded = "\n" * 3_000_000 + text
    with pytest.raises(InputError, match=r"100 times its size\. If it is sound, unpack it"):
        load(save(tmp_path, "a.vlp.gz", gzip.compress(padded.encode())))
    assert_same(formats.read(save(tmp_path, "a.vlp", padded)), wanted)
    with pytest.raises(InputError, match="line 3000007: found '4'"):
        load(save(tmp_path, "a.vlp", padded.replace("a 3 1", "a 4 1")))


@pytest.mark.parametrize("name", SAMPLES)
def test_nonzeros_are_limited(tmp_path, monkeypatch, name):
    monkeypatch.setitem(LIMITS, "nonzeros", 2)
    with pytest.raises(InputError, match="nonzeros; expected at most 2"):
        load(save(tmp_path, name, SAMPLES[name][0]))


def test_two_readings_that_both_fit_need_the_format(tmp_path):
    path = save(tmp_path, "both.dat", "3 2 1 2 3 4 2 1 2 1 1 1 2")
    with pytest.raises(InputError, match="both voptlib-knapsack and voptlib-covering; choose"):
        load(path)
    assert load(path, "voptlib-knapsack").senses == ("max", "max")
    assert load(path, "voptlib-covering").senses == ("min", "min")


@pytest.mark.parametrize("format", ["mop", "MPS", ".mop"])
def test_the_format_overrides_the_extension(tmp_path, format):
    text, wanted = SAMPLES["sample.mop"]
    assert_same(formats.read(save(tmp_path, "a.vlp", text), format), wanted)


def test_paths_and_formats_that_cannot_be_used(tmp_path):
    for arguments, message in [
        ((tmp_path / "none.vlp",), "none.vlp: cannot read"),
        ((tmp_path / "none",), "none: cannot read"),
        ((tmp_path,), "it is a folder"),
        ((3,), "expected a file's path"),
        (("a.vlp", "xls"), "unknown format 'xls'"),
    ]:
        with pytest.raises(InputError, match=message):
            load(*arguments)


def test_what_counts_as_an_instance(tmp_path):
    others = {"README.txt": "Data", "requirements.in": "numpy", "a.dat": "param n := 3;"}
    others |= {"a.ref.csv": "1,2", "a.json": "{}", "._a.vlp": "\0", "a.py": "raise SystemExit"}
    assert not any(formats.is_instance(save(tmp_path, *entry)) for entry in others.items())
    assert formats.is_instance(tmp_path / "a.py", python=True)
    assert formats.is_instance(save(tmp_path, "broken.vlp", "?"))
    assert formats.is_instance(save(tmp_path, "broken.dat", "# cut\n50\n2\n"))
