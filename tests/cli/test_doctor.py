import json
from pathlib import Path

import pytest

from fzn_multiset.driver.locations import find_minizinc


def edit_configuration(path, **changes):
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


def test_its_remedy_for_a_new_user_works(new_user):
    assert new_user("doctor", status=1).endswith("Run: fzn-multiset register\n")
    new_user("register")
    assert new_user("doctor").count("ok  ") == 4


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"executable": "/deleted/venv/fzn-multiset"}, "/deleted/venv/fzn-multiset, which is gone"),
        ({"executable": "/bin/sh"}, "another installation"),
        ({"mznlib": "/elsewhere"}, "another installation"),
        ({"version": "0.0.1"}, "written for version 0.0.1"),
        ({"extraFlags": []}, "other flags"),
    ],
)
def test_a_stale_registration(new_user, tmp_path, changes, fault):
    folder = tmp_path / "my solvers"
    new_user("register", "--dir", folder)
    edit_configuration(folder / "multiset.msc", **changes)
    output = new_user("doctor", status=1, MZN_SOLVER_PATH=folder)
    assert fault in output and f"Run: fzn-multiset register --dir '{folder}'" in output


@pytest.mark.parametrize(
    ("script", "message"),
    [
        (None, "MiniZinc was not found. Install it"),
        ("echo converter, version 2.5.5", "is MiniZinc 2.5.5. Install 2.6 or later"),
        ("echo hello", "does not give a MiniZinc version"),
        ('case "$1" in --solver) echo "[9, 9, 9]" ;; *) exec REAL "$@" ;; esac', "but got '[9, 9, 9]'"),
        (
            'case "$1" in --solver) echo broken >&2; exit 1 ;; *) exec REAL "$@" ;; esac',
            "Trial solve: broken",
        ),
    ],
)
def test_a_faulty_minizinc_or_trial(new_user, tmp_path, script, message):
    new_user("register")
    if script:
        (tmp_path / "minizinc").write_text(f"#!/bin/sh\n{script.replace('REAL', find_minizinc())}\n")
        (tmp_path / "minizinc").chmod(0o755)
    assert message in new_user("doctor", status=1, PATH=tmp_path)


@pytest.mark.parametrize(("version", "is_advised"), [("2.6.4", True), ("2.9.7", True), ("2.10.0", False)])
def test_an_old_minizinc_needs_its_flag_and_gets_advice(
    new_user, pretend_version, tmp_path, version, is_advised
):
    pretend_version(version)
    new_user("register", "--dir", "mine", PATH=tmp_path)
    output = new_user("doctor", status=int(is_advised), PATH=tmp_path, MZN_SOLVER_PATH=tmp_path / "mine")
    assert ("FAIL  Flags" in output) == output.endswith("Run: fzn-multiset register\n") == is_advised
    new_user("register", PATH=tmp_path)
    output = new_user("doctor", PATH=tmp_path)
    assert ("2.10, which is recommended" in output) == ("--no-chain-compression" in output) == is_advised
    assert "All is well" in output


def test_the_ide_project_lists_every_example():
    folder = Path(__file__).parents[2] / "instances"
    project = json.loads((folder / "examples.mzp").read_text())
    listed = {folder / name for name in project["projectFiles"] + project["openFiles"]}
    assert {*folder.glob("*.mzn"), *folder.glob("data/*.dzn")} <= listed
    assert all(path.is_file() for path in listed)
