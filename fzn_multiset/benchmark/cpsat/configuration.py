"""The solver configuration that the benchmark hands to MiniZinc by its path, so nothing is registered."""

import json
import sys
from pathlib import Path

from fzn_multiset.driver.files import write_atomically

FOLDER = Path(__file__).resolve().parent
# Not `-t`: MiniZinc ends a solver a second after that limit, however long the front end took to start it.
LIMIT_FLAG = "--cp-sat-time-limit"
_START = (
    "import sys; sys.path[0] = sys.argv.pop(1); "
    "from fzn_multiset.benchmark.cpsat.program import main; sys.exit(main())"
)


def write(folder: Path, version: str) -> Path:
    configuration = {
        "id": "org.fznmultiset.cpsat",
        "name": "CP-SAT",
        "version": version,
        # Through env, because MiniZinc would follow the interpreter's link out of its virtual environment.
        "executable": ["/usr/bin/env", sys.executable, "-c", _START, str(FOLDER.parents[2])],
        "mznlib": str(FOLDER / "mznlib"),
        "stdFlags": ["-f", "-p", "-r", "-s"],
        "extraFlags": [[LIMIT_FLAG, "Milliseconds of solving", "int", "0"]],
        "supportsFzn": True,
        "needsSolns2Out": True,
    }
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "cpsat.msc"
    write_atomically(path, json.dumps(configuration, indent=2, ensure_ascii=False) + "\n")
    return path
