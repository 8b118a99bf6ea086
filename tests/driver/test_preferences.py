import json

import pytest

from fzn_multiset.driver.preferences import add_entry, remove_entry
from fzn_multiset.errors import InputError

OURS = ["org.fznmultiset.multiset", "--no-chain-compression", ""]


@pytest.mark.parametrize(
    "text",
    [
        '{"mzn_lib_dir": "C:\\\\é", "n": 1.50}',
        '{\r\n\t"solverDefaults" : [\r\n["org.gecode.gecode", "--no-chain-compression", ""]\r\n]\r\n}\r\n',
        '{"_old": {"solverDefaults": [["a", "b", "c"]]}, "_note": "\\"solverDefaults\\": [ }"}',
        '{"tagDefaults": [["", "x"]], "solverDefaults": [["org.fznmultiset.multiset", "--lp", "off"]]}',
    ],
)
def test_the_entry_comes_and_goes_and_nothing_else_changes(tmp_path, text):
    real, path = tmp_path / "kept elsewhere.json", tmp_path / "Preferences.json"
    real.write_bytes(text.encode())
    real.chmod(0o600)
    path.symlink_to(real)
    add_entry(path)
    add_entry(path)
    before = json.loads(text)
    assert json.loads(real.read_bytes()) == before | {
        "solverDefaults": [OURS, *before.get("solverDefaults", [])]
    }
    assert remove_entry(path) and not remove_entry(path)
    assert (real.read_bytes(), real.stat().st_mode & 0o777, path.is_symlink()) == (text.encode(), 0o600, True)


@pytest.mark.parametrize(
    "entries", [[OURS], [["a", "b", "c"], OURS], [["a", "b", "c"], OURS, ["d", "e", "f"]]]
)
def test_the_entry_is_found_after_the_ide_has_rewritten_the_file(tmp_path, entries):
    path = tmp_path / "Preferences.json"
    path.write_text(json.dumps({"mzn_solver_path": ["x"], "solverDefaults": entries}, indent=4))
    assert remove_entry(path)
    others = [each for each in entries if each != OURS]
    assert json.loads(path.read_text()) == {"mzn_solver_path": ["x"]} | (
        {"solverDefaults": others} if others else {}
    )


def test_a_link_stays_a_link_with_nothing_else_in_it(tmp_path):
    path = tmp_path / "Preferences.json"
    path.symlink_to("real.json")
    add_entry(path)
    assert remove_entry(path) and path.is_symlink() and json.loads(path.read_text()) == {"solverDefaults": []}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'{"a": 1,}', "not JSON"),
        (b"[]", "must be a JSON object"),
        (b'{"solverDefaults": [["a", "b"]]}', "must be a list of"),
        (b'{"solverDefaults": "a"}', "must be a list of"),
        ('{"a": 1}'.encode("utf-8-sig"), "byte-order mark"),
        ('{"a": 1}'.encode("utf-16"), "only as UTF-8"),
    ],
)
def test_a_file_that_minizinc_cannot_read_is_left_alone(tmp_path, content, cause):
    path = tmp_path / "Preferences.json"
    path.write_bytes(content)
    with pytest.raises(InputError, match=cause):
        add_entry(path)
    assert not remove_entry(path) and path.read_bytes() == content
