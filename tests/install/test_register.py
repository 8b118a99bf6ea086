import sys
from pathlib import Path

import pytest

from fzn_multiset.driver import locations
from fzn_multiset.driver.solvers import known_solvers


def listed(home):
    solvers = known_solvers(locations.find_minizinc(), {"HOME": str(home)})
    return [each["extraInfo"]["configFile"] for each in solvers if each["id"] == "org.fznmultiset.multiset"]


def test_minizinc_offers_the_solvers_own_flags(minizinc):
    assert "--reasoning" in minizinc("--help", "multiset").stdout


def test_is_safe_to_repeat_and_to_undo(command, tmp_path):
    path = tmp_path / ".minizinc/solvers/multiset.msc"
    assert command("register") == command("register")
    assert listed(tmp_path) == [str(path)]
    assert list(path.parent.iterdir()) == [path]
    assert "Removed" in command("register", "--remove")
    assert "Nothing to remove" in command("register", "--remove")
    assert listed(tmp_path) == []


def test_another_folder_leaves_the_home_folder_alone(command, tmp_path):
    assert f"MZN_SOLVER_PATH includes {tmp_path}/my solvers" in command("register", "--dir", "my solvers")
    assert (tmp_path / "my solvers/multiset.msc").is_file()
    assert not (tmp_path / ".minizinc").exists()


def test_works_before_minizinc_is_installed(command, tmp_path):
    assert "MiniZinc was not found" in command("register", PATH=tmp_path)
    assert len(listed(tmp_path)) == 1


@pytest.mark.parametrize("flags", [[], ["--remove"]])
def test_another_solvers_file_is_kept(command, tmp_path, flags):
    path = tmp_path / "multiset.msc"
    path.write_text('{"id": "org.example.other"}')
    assert "belongs to the solver org.example.other" in command("register", "--dir", ".", *flags, status=1)
    assert path.read_text() == '{"id": "org.example.other"}'


def test_no_home_folder_asks_for_one(command):
    assert "name one with --dir" in command("register", status=1, HOME="")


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
