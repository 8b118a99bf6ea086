"""Names of the kind that Windows has, which can be tried on any system."""

import os
from pathlib import Path

import pytest

from fzn_multiset.api import solve
from fzn_multiset.batch.bundle import Bundle, path_between
from fzn_multiset.batch.failures import by_cause
from fzn_multiset.batch.names import short_error, short_labels, short_paths
from fzn_multiset.driver.kept_flatzinc import lasting_path
from fzn_multiset.driver.origins import REFUSAL
from fzn_multiset.errors import InputError, SolverError
from tests.batch.support import record

TEMPORARY = "tmp1A2B.tmp.fzn"


def test_the_flatzinc_of_a_proof_is_kept_only_if_minizinc_will_delete_it(write):
    lasting_path(write("tmp.fzn", "mine"), "p")
    assert not os.path.exists("p.fzn")
    lasting_path(write(TEMPORARY, "solve satisfy;"), "p")
    assert Path("p.fzn").read_text() == "solve satisfy;"


def test_a_refusal_in_minizincs_file_is_left_for_the_driver_to_place(write):
    text = "var 1.0..2.0: f; var 0.0..1.0: g;\nconstraint float_sin(f, g);\nsolve satisfy;"
    with pytest.raises(SolverError) as raised:
        list(solve(write(TEMPORARY, text)))
    assert REFUSAL.fullmatch(f"fzn-multiset: error: {raised.value}")["line"] == "2"


def test_a_refusal_is_placed_whatever_the_folder_is_called(write):
    folder = "a;b" if os.name == "nt" else 'a;b\\n"c|d'
    model = write(f"{folder}/m.mzn", "var 1.0..2.0: f; var 1.0..2.0: g;\nconstraint sin(f) * g > 1.5;")
    with pytest.raises(InputError) as raised:
        list(solve(model))
    assert (raised.value.source, raised.value.line, raised.value.column) == (model, 2, 12)


def test_a_bundle_keeps_drives_apart_and_names_them_again(tmp_path):
    names = [r"C:\work\m.mzn", r"D:\work\m.mzn", r"\\host\share\work\m.mzn"]
    roles = dict.fromkeys(range(3), "problem")
    bundle = Bundle({name: name.encode() for name in names}, arguments=names, paths=roles)
    unpacked = bundle.unpack(tmp_path)
    assert [Path(path).read_text() for path in unpacked] == names
    for path, name in zip(unpacked, names, strict=True):
        assert bundle.with_own_paths(f"{path}:1: odd", tmp_path).replace("/", "\\") == f"{name}:1: odd"
    assert Path(unpacked[0]).parent.joinpath(path_between(r"C:\work", names[1])).samefile(unpacked[1])


def test_reports_shorten_and_gather_the_paths_of_windows():
    assert short_error(r"C:\my work\m.mzn:2:1: odd") == "m.mzn:2:1: odd"
    assert [*short_labels([r"gecode -I C:\some\where\lib"]).values()] == ["gecode -I …/lib"]
    assert sorted(short_paths(["D:/a/b/1.dzn", "D:/a/c/1.dzn", "2.dzn"]).values()) == [
        "2.dzn",
        "b/1.dzn",
        "c/1.dzn",
    ]
    runs = [
        record("a", "ERROR", None, instance=f"{n}.dzn", error=rf"C:\x\{n}.dzn:{n}:1: odd") for n in (1, 2)
    ]
    assert by_cause(runs) == [runs]
