from fzn_multiset.batch.record import Record, Times
from fzn_multiset.benchmark.outcome import Outcome

LIMIT = 10


def proof(wall, objective=5, *, solve=None, method="minimize", who="one", **statistics):
    return Record(
        instance="data",
        model=f"{who}.mzn",
        configuration=who,
        status="OPTIMAL_SOLUTION",
        objective=objective,
        method=method,
        solutions=int(objective is not None),
        times=Times(wall=wall, solve=solve),
        statistics=statistics,
    )


def time_out(objective=None, **fields):
    record = proof(LIMIT + 0.7, objective, **fields)
    record.status = "UNKNOWN" if objective is None else "SATISFIED"
    return record


def outcome(*records):
    return Outcome(records, LIMIT)
