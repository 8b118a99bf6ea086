"""Runs one command, times it, and sees that none of its processes outlives the batch.

This is a program of its own, so that it can still act after the batch is killed outright: it learns of that
from the end of its standard input. It writes the command's output into FOLDER and prints a line of JSON.

    python supervisor.py FOLDER SECONDS COMMAND...
"""

import contextlib
import json
import os
import shutil
import signal
import subprocess
import sys
import threading
import time

_SECONDS_TO_WIND_UP = 2


def main() -> None:
    folder, seconds, *command = sys.argv[1:]
    ended, abandoned, wake = threading.Event(), threading.Event(), threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: threading.Thread(target=wake.set).start())
    with open(os.path.join(folder, "stdout"), "wb") as out, open(os.path.join(folder, "stderr"), "wb") as err:
        started = finished = time.perf_counter()
        try:
            process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=out, stderr=err)
        except OSError as error:
            sys.exit(error.strerror)

    def await_command() -> None:
        nonlocal finished
        process.wait()
        finished = time.perf_counter()
        ended.set()
        wake.set()

    def await_batch() -> None:
        os.read(0, 1)
        abandoned.set()
        wake.set()

    for target in (await_command, await_batch):
        threading.Thread(target=target, daemon=True).start()
    overran = not wake.wait(float(seconds) or None)
    if not ended.is_set() or process.returncode:
        _end_descendants(process, ended)
    ended.wait()
    if abandoned.is_set():
        shutil.rmtree(folder, ignore_errors=True)
    else:
        report = {"exit_status": process.returncode, "overran": overran}
        print(json.dumps(report | {"wall": finished - started, **_children_usage()}))


def _end_descendants(process: "subprocess.Popen[bytes]", ended: threading.Event) -> None:
    import psutil  # Slow to import, and a run that ends well has no use for it.

    doomed = psutil.Process().children(recursive=True)
    # MiniZinc passes this on to the solver, prints the best solution and deletes its temporary files.
    process.terminate()
    ended.wait(_SECONDS_TO_WIND_UP)
    if sys.platform != "win32":
        # A solver whose MiniZinc died has another parent now, but is still in the session that we lead.
        for other in psutil.process_iter():
            with contextlib.suppress(OSError):
                if other.pid != os.getpid() and os.getsid(other.pid) == os.getpid():
                    doomed.append(other)
    for other in doomed:
        with contextlib.suppress(psutil.Error):
            other.kill()


def _children_usage() -> dict[str, float | None]:
    if sys.platform == "win32":
        return {"cpu": None, "megabytes": None}
    import resource

    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return {"cpu": usage.ru_utime + usage.ru_stime, "megabytes": peak_bytes / 1e6}


if __name__ == "__main__":
    main()
