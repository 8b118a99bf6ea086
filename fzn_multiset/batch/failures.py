"""Failed runs, gathered by their cause."""

import posixpath
import re
from collections import defaultdict
from collections.abc import Iterable

from fzn_multiset.batch.names import FOLDERS
from fzn_multiset.batch.record import Record


def by_cause(records: Iterable[Record]) -> list[list[Record]]:
    """Errors are the same if they differ only in the name of the instance and the place within it."""
    groups = defaultdict(list)
    for record in records:
        if record.failed:
            name = re.escape(posixpath.basename(record.instance))
            groups[re.sub(rf"(?m)^(?:{FOLDERS})?{name}(?::\d+)*: ", "", record.error or "")].append(record)
    return list(groups.values())
