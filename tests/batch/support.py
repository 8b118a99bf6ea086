import time

import psutil

from fzn_multiset.batch.record import Record, Times

GECODE = "gecode -G std"
OPTIMAL, FOUND, NONE = "OPTIMAL_SOLUTION", "SATISFIED", "UNSATISFIABLE"
MODEL = "int: n; var 0..n: x; solve maximize x;\n"

# A FlatZinc solver for MODEL that misbehaves for certain n.
PUPPET = """\
#!/bin/sh
for last; do :; done
n=$(sed -n 's/^var 0\\.\\.\\([0-9]*\\).*/\\1/p' "$last")
case $n in
  901) echo "puppet: out of strings" >&2; kill -SEGV $$ ;;
  902|903) trap '' INT TERM; touch SIGNALS/stuck.$$
       while [ ! -e SIGNALS/release ]; do sleep 0.1; done ;;
  904) n=903 ;;
  905) printf 'x = 7;\\n----------\\n'; exit 9 ;;
esac
printf 'x = %s;\\n----------\\n==========\\n' "$n"
"""
CRASHES, STICKS, STICKS_TOO, LIES, QUITS_AFTER_A_SOLUTION = range(901, 906)


def record(configuration="a", status=OPTIMAL, objective=5, wall=1.0, **more):
    defaults = {"instance": "i.dzn", "model": "m.mzn", "method": "minimize"}
    fields = defaults | {"solutions": int(status in (OPTIMAL, FOUND))} | more
    return Record(
        configuration=configuration, status=status, objective=objective, times=Times(wall), **fields
    )


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)


def wait_until_gone(processes):
    def gone(process):
        try:
            return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    assert processes
    wait_until(lambda: all(map(gone, processes)))
