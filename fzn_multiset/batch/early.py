"""Lines that the first release wrote, which have no `data_hash`: what can be mended, and what cannot."""

from fzn_multiset.batch.record import Record
from fzn_multiset.batch.recording import as_number, never_reached_a_solver

_PARAMETER_FLAGS = ("--param-file", "--param-file-no-push")


def mend(record: Record) -> None:
    if record.data_hash:
        return
    if never_reached_a_solver(record):
        record.method = None
    if record.objective is None and record.solution:
        record.objective = as_number(record.solution.pop("_objective", None))
    if any(map(_may_hide_data, record.flags)):
        # Such runs may have solved different problems under one fingerprint.
        record.problem_hash = record.settings_hash + record.problem_hash


def is_misread(record: Record) -> bool:
    """Whether a run lost a result that running it again would give."""
    if record.data_hash:
        return False
    lost_solution = "--output-mode" in record.flags and record.solutions > 0 and not record.solution
    return lost_solution or "printed a solution that is not JSON" in (record.error or "")


def _may_hide_data(flag: str) -> bool:
    is_attached = flag.startswith(("-d", "-m")) and flag.endswith((".dzn", ".json", ".mzn"))
    return is_attached or flag.endswith(".mpc") or flag in _PARAMETER_FLAGS
