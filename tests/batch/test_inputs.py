"""Whatever MiniZinc reads for a run is fingerprinted, and travels with it."""

from pathlib import Path

import pytest

from fzn_multiset.batch.comparison import disagreements
from fzn_multiset.batch.packing import pack
from fzn_multiset.batch.plan import Configuration, Instance, Run
from fzn_multiset.driver.arguments import read_flags
from fzn_multiset.errors import SolverError
from tests.batch.support import GECODE, MODEL

SET_UP = {
    "n.dzn": "n = 9;",
    "more.mzn": "constraint x < 9;",
    "look.mzc": "output [];",
    "tune.prm": "threads 1",
    "lib/redefinitions.mzn": "",
    "conf/outer.mpc": '{"param-file": "inner.mpc"}',
    "conf/inner.mpc": '{"_note": "ignored", "data": ["own.dzn",]}',
    "conf/own.dzn": "n = 8;",
    "conf/bare.mpc": '{"-d": "n.dzn"}',
}


def packed(flags, data=None):
    instance = Instance(Path("pick.mzn"), data and Path(data))
    return pack(Run(instance, Configuration.parse(f"gecode {flags}")))


@pytest.mark.parametrize(
    ("flags", "changed", "fingerprint"),
    [
        ("-dn.dzn", "n.dzn", "problem"),
        ("--data n.dzn", "n.dzn", "data"),
        ("-mmore.mzn", "more.mzn", "problem"),
        ("conf/outer.mpc", "conf/outer.mpc", "settings"),
        ("conf/outer.mpc", "conf/inner.mpc", "settings"),
        ("--param-file conf/outer.mpc", "conf/own.dzn", "problem"),
        ("--param-file-no-push conf/bare.mpc", "n.dzn", "problem"),
        ("look.mzc", "look.mzc", "settings"),
        ("--solution-checker look.mzc", "look.mzc", "settings"),
        ("-G ./lib", "lib/redefinitions.mzn", "settings"),
        ("-Glib", "lib/redefinitions.mzn", "settings"),
        ("--readParam tune.prm", "tune.prm", "settings"),
    ],
)
def test_a_file_among_the_flags_is_fingerprinted(inside, flags, changed, fingerprint):
    for name, content in SET_UP.items():
        inside.write(name, content)
    bundle, before = packed(flags)
    inside.write(changed, SET_UP[changed] + "\n")
    assert getattr(packed(flags)[1], fingerprint) != getattr(before, fingerprint)
    assert bundle.unreadable is None
    assert changed.endswith(".mpc") or str(inside.folder / changed) in bundle.files


def test_renaming_a_librarys_file_is_a_change(inside):
    path = inside.write("lib/fzn_all_different_int.mzn", "")
    before = packed("-I lib")[1]
    path.rename(path.with_name("unused.mzn"))
    assert packed("-I lib")[1].settings != before.settings


def test_parameter_files_with_their_own_data_are_different_problems(inside):
    inside.write("a.mpc", '{"cmdline-data": "n=3"}')
    inside.write("b.mpc", '{"cmdline-data": "n=4", "output-mode": "dzn"}')
    inside.write("free.mpc", '{"cmdline-data": "n=3", "free-search": true}')
    solvers = [f"{GECODE} {name}.mpc" for name in ("a", "b", "free")]
    a, b, free = records = inside.solve(*solvers)
    assert [each.objective for each in records] == [3, 4, 3] and not disagreements(records)
    assert a.problem_hash == free.problem_hash != b.problem_hash
    inside.write("a.mpc", '{"cmdline-data": "n=5"}')
    assert [each.objective for each in inside.solve(*solvers)] == [5, 4, 3]
    assert len(inside.records()) == 4


def test_a_parameter_file_stands_for_flags_as_in_minizinc(inside):
    inside.write(
        "p.mpc", '{"-i": false, "-f": false, "-p": 2, "gap": 0.5, "fzn-flags": {"-x": 1, "y": true}}'
    )
    arguments = list(read_flags(["--param-file-no-push", "p.mpc", "-decay", "0.9"]))
    words = [word for each in arguments[1:] for word in each.words]
    assert words == ["-n-i", "-p", "2", "--gap", "0.5", "--fzn-flags", "-x 1 --y", "-decay", "0.9"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, r"p\.mpc: cannot read the file: No such file"),
        ('{\n"a" 1}', r"p\.mpc:2:5: this is not JSON"),
        ("[]", "must be a JSON object"),
        ('{"param-file": "p.mpc"}', "brings in itself"),
        ('{"output-to-file": "x"}', "would keep the solutions from the batch"),
        (b'{"-D": "caf\xe9"}', r"p\.mpc:1: the byte 0xE9 is not UTF-8"),
    ],
)
def test_a_faulty_parameter_file_runs_nothing(inside, content, message):
    if content:
        inside.write("p.mpc", content)
    with pytest.raises(SolverError, match=message):
        inside.solve("puppet p.mpc")
    assert not inside.records()


def test_minizinc_is_asked_for_includes_that_reading_misses(inside):
    inside.write("pick.mzn", f'include "../limit.inc"; {MODEL}')
    (inside.folder / "libraries/one").mkdir(parents=True)
    for limit in (2, 3):
        inside.write("libraries/limit.inc", f"constraint x <= {limit};")
        (run,) = inside.solve(f"{GECODE} -I libraries/one -D n=9")
        assert run.objective == limit


def test_minizincs_own_libraries_stay_where_they_are(inside):
    inside.write("pick.mzn", f'include "multiset.mzn"; include "alldifferent.mzn"; {MODEL}')
    bundle, _ = packed("-G std")
    assert list(bundle.files) == [str(inside.folder / "pick.mzn")] and bundle.arguments[1:] == ["-G", "std"]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("d.json", '{\n"s": "café"}'.encode("cp1252"), "d.json:2: the byte 0xE9 is not UTF-8"),
        ("d.dzn", '/* é\n*/ s = "100% café";'.encode("cp1252"), "d.dzn:2: the byte 0xE9 is not UTF-8"),
    ],
)
def test_text_in_an_unknown_encoding_is_that_runs_error(inside, name, content, message):
    inside.write(name, content)
    (run,) = inside.solve("puppet", data=name)
    assert run.failed and message in run.error


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("d.json", r'{"s": "caf\u00e9 \ud83d\ude00\u0022\\u0041"}'),
        ("d.dzn", '% größe\ns = "'.encode("cp1252") + r'café 😀\"\\u0041";'.encode()),
    ],
)
def test_escapes_in_json_and_legacy_comments_are_harmless(inside, name, content):
    inside.write("pick.mzn", "string: s; var 1..1: x; output [s];")
    inside.write(name, content)
    assert inside.solve(GECODE, data=name)[0].output == r'café 😀"\u0041'


def test_text_survives_an_ascii_locale(work):
    work.environment |= {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    work.write("pick.mzn", "string: s; constraint assert(false, s);")
    work.write("P.MPC", r'{"cmdline-data": "s=\"café\""}')
    assert r"caf\xe9" in work.run("batch", "pick.mzn", "--solver", "puppet P.MPC", status=1)
    assert work.records()[0]["error"].endswith("café")
