import json
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from fzn_multiset.batch.plan import Configuration, Instance, every_run
from fzn_multiset.batch.runner import run_batch
from tests.batch.support import MODEL, PUPPET, wait_until


class Workplace:
    """A user's folder, holding pick.mzn, and a home in which the solver is not registered."""

    def __init__(self, root, environment):
        self.folder = root / "my work"
        self.scratch = root / "scratch"
        self.signals = root / "signals"
        self.started = []
        for folder in (self.folder, self.scratch, self.signals):
            folder.mkdir()
        self.environment = {**environment, "MZN_SOLVER_PATH": str(root), "TMPDIR": str(self.scratch)}
        # Debian's library for Gecode belongs to Debian's MiniZinc, and the tests run under others too.
        self.environment["HOME"] = str(root)
        (root / ".minizinc").mkdir()
        defaults = {"solverDefaults": [["org.gecode.gecode", "-G", "std"]]}
        (root / ".minizinc/Preferences.json").write_text(json.dumps(defaults))
        self.write("pick.mzn", MODEL)
        puppet = root / "puppet"
        puppet.write_text(PUPPET.replace("SIGNALS", str(self.signals)))
        puppet.chmod(0o755)
        described = {"id": "test.puppet", "name": "Puppet", "version": "1", "executable": str(puppet)}
        (root / "puppet.msc").write_text(json.dumps(described))

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def data(self, *values):
        for value in values:
            self.write(f"data/n{value}.dzn", f"n = {value};")

    def start_python(self, *arguments, **options):
        defaults = {"cwd": self.folder, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        process = psutil.Popen(
            [sys.executable, *map(str, arguments)], env=self.environment, text=True, **defaults | options
        )
        self.started.append(process)
        return process

    def start(self, *arguments, **options):
        return self.start_python("-m", "fzn_multiset", *arguments, **options)

    def run(self, *arguments, status=0, **options):
        return self.finish(self.start(*arguments, **options), status)

    def finish(self, process, status=0):
        out, err = process.communicate(timeout=120)
        assert "Traceback" not in err, err
        assert process.returncode == status, out + err
        return out + err

    def solve(self, *solvers, model="pick.mzn", data=None, seed=None):
        """The records of a batch run in this process, which is quicker. Needs the fixture `inside`."""
        instance = Instance(Path(model), data and Path(data))
        runs = every_run([instance], map(Configuration.parse, solvers), [seed], time_limit=60)
        return run_batch(runs, Path("results.jsonl"))

    def records(self, name="results.jsonl"):
        path = self.folder / name
        lines = path.read_text().splitlines(keepends=True) if path.exists() else []
        return [json.loads(line) for line in lines if line.endswith("\n")]

    def outcomes(self):
        return [(Path(each["instance"]).stem, each["status"], each["objective"]) for each in self.records()]

    def stuck_solvers(self, count=1):
        """Waits for `count` puppets to be stuck, and returns their processes."""
        wait_until(lambda: len(list(self.signals.glob("stuck.*"))) >= count)
        return [psutil.Process(int(path.suffix[1:])) for path in self.signals.glob("stuck.*")]

    def release_solvers(self):
        (self.signals / "release").touch()


@pytest.fixture
def work(tmp_path, minizinc_environment):
    workplace = Workplace(tmp_path, minizinc_environment)
    yield workplace
    workplace.release_solvers()
    for process in workplace.started:
        if process.poll() is None:
            process.kill()
        process.communicate()


@pytest.fixture
def inside(work, monkeypatch):
    """`work`, with this process in its folder and environment."""
    monkeypatch.chdir(work.folder)
    for name, value in work.environment.items():
        monkeypatch.setenv(name, value)
    return work
