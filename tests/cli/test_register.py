import sys
from pathlib import Path

import pytest

from fzn_multiset.driver import locations
from fzn_multiset.driver.solvers import ask, known_solvers
from tests.driver.support import CHAIN


def listed(home):
    solvers = known_solvers(locations.find_minizinc(), {"HOME": str(home)})
    return [each["extraInfo"]["configFile"] for each in solvers if each["id"] == "org.fznmultiset.multiset"]


def test_minizinc_offers_the_solvers_own_flags(minizinc):
    assert "--reasoning" in minizinc("--help", "multiset").stdout


def test_is_safe_to_repeat_and_to_undo(new_user, tmp_path):
    path = tmp_path / ".minizinc/solvers/multiset.msc"
    assert new_user("register") == new_user("register")
    assert listed(tmp_path) == [str(path)]
    assert list(path.parent.iterdir()) == [path]
    assert "Removed" in new_user("register", "--remove")
    assert "Nothing to remove" in new_user("register", "--remove")
    assert listed(tmp_path) == []


def test_another_folder_leaves_the_home_folder_alone(new_user, tmp_path):
    assert f"MZN_SOLVER_PATH includes {tmp_path}/my solvers" in new_user("register", "--dir", "my solvers")
    assert (tmp_path / "my solvers/multiset.msc").is_file()
    assert not (tmp_path / ".minizinc").exists()


def test_works_before_minizinc_is_installed(new_user, tmp_path):
    assert "MiniZinc was not found" in new_user("register", PATH=tmp_path)
    assert len(listed(tmp_path)) == 1


@pytest.mark.parametrize("flags", [[], ["--remove"]])
def test_another_solvers_file_is_kept(new_user, tmp_path, flags):
    path = tmp_path / "multiset.msc"
    path.write_text('{"id": "org.example.other"}')
    assert "belongs to the solver org.example.other" in new_user("register", "--dir", ".", *flags, status=1)
    assert path.read_text() == '{"id": "org.example.other"}'


def test_no_home_folder_asks_for_one(new_user):
    assert "name one with --dir" in new_user("register", status=1, HOME="")


@pytest.mark.parametrize(
    ("platform", "expected"),
    [("linux", "/h/.minizinc/solvers"), ("darwin", "/h/.minizinc/solvers"), ("win32", "/r/MiniZinc/solvers")],
)
def test_each_systems_folder_without_minizinc_to_ask(monkeypatch, platform, expected):
    monkeypatch.setenv("HOME", "/h")
    monkeypatch.setenv("APPDATA", "/r")
    monkeypatch.setattr(locations.shutil, "which", lambda *_, **__: None)
    monkeypatch.setattr(sys, "platform", platform)
    assert locations.user_solver_folder() == Path(expected)


def test_plain_minizinc_drops_no_constraint_once_registered(new_user, tmp_path):
    new_user("register")
    (tmp_path / "m.mzn").write_text(CHAIN)
    arguments = ["--solver", "multiset", "-a", str(tmp_path / "m.mzn")]
    output = ask(locations.find_minizinc(), *arguments, environment={"HOME": str(tmp_path)})
    assert output.count("----------") == 2


@pytest.mark.parametrize(("version", "is_needed"), [("2.6.4", True), ("2.10.0", False)])
def test_the_preferences_change_only_where_needed(new_user, pretend_version, tmp_path, version, is_needed):
    pretend_version(version)
    path = tmp_path / ".minizinc/Preferences.json"
    assert ("pass it that flag" in new_user("register", "--dir", "x", PATH=tmp_path)) == is_needed
    assert not path.exists()
    new_user("register", PATH=tmp_path)
    new_user("register", "--dir", "x", "--remove", PATH=tmp_path)
    assert path.exists() == is_needed
    new_user("register", "--remove", PATH=tmp_path)
    assert not path.exists()


def test_broken_preferences_are_reported_and_kept(new_user, pretend_version, tmp_path):
    pretend_version("2.6.4")
    path = tmp_path / ".minizinc/Preferences.json"
    path.parent.mkdir()
    path.write_text('{\n"tagDefaults" []}')
    output = new_user("register", status=1, PATH=tmp_path)
    assert f"{path}:2:15: this is not JSON" in output and "The file is unchanged" in output
    new_user("register", "--remove", PATH=tmp_path)
    assert path.read_text() == '{\n"tagDefaults" []}'
