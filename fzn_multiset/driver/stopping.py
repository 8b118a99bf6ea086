"""Ends a running MiniZinc in such a way that the solver's last words still come out."""

import subprocess
import time
from contextlib import suppress

# Our own stop follows MiniZinc's time limit by this much, since that one leaves out parsing, and is lost
# altogether if compiling ends on the very millisecond.
SECONDS_OF_GRACE = 1.5
_MOST_WAITS = 1000


def wind_up(minizinc: "subprocess.Popen[str]") -> None:
    """Signals the solver itself: MiniZinc overlooks a signal that comes while it is printing."""
    if minizinc.poll() is not None:
        return
    import psutil  # Slow to import, and a run that ends by itself has no use for it.

    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(minizinc.pid)
        # Held still, so that it cannot start the solver between our looking and our acting.
        process.suspend()
        try:
            for _ in range(_MOST_WAITS):
                if process.status() in (psutil.STATUS_STOPPED, psutil.STATUS_ZOMBIE):
                    break
                time.sleep(0.001)
            solvers = process.children()
            for solver in solvers:
                solver.terminate()
            if not solvers:
                process.kill()
        finally:
            process.resume()
