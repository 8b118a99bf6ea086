"""What a Dask worker does with a job. Only plain data comes and goes, so its Python may differ from ours."""

import socket
from typing import Any

import distributed

from fzn_multiset import __version__
from fzn_multiset.batch.execution import Job, execute
from fzn_multiset.driver.files import describe
from fzn_multiset.driver.supervisor import Cancelled
from fzn_multiset.errors import SolverError


def work(job: dict[str, Any], version: str) -> dict[str, str]:
    """Has `record`, a line of results; or `fault`, if this worker is unfit; or nothing, for a lost job."""
    worker = distributed.get_worker()
    key = worker.get_current_task()
    task = worker.state.tasks[key]
    # Dask may restart a task whose worker has gone without end. The batch decides that instead.
    client: Any = distributed.get_client()
    if client.get_metadata([key, "started"], False):
        return {}
    client.set_metadata([key, "started"], True)

    def cancelled() -> bool:
        # Dask cannot stop a running thread; it only marks the task when its client has gone.
        return task.state == "cancelled" or worker.status.name in ("closing", "closed")

    try:
        if version != __version__:
            raise SolverError(f"it has fzn-multiset {__version__}, and the batch has {version}")
        return {"record": execute(Job.from_plain(job), cancelled).to_line()}
    except Cancelled:
        return {}
    except (SolverError, OSError) as error:
        return {"fault": f"the worker on {socket.gethostname()} cannot run jobs: {describe(error)}"}
