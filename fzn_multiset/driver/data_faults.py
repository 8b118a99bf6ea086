"""Names the key of JSON data that has the wrong type, which MiniZinc reports with no place."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from fzn_multiset.driver.sources import text_of
from fzn_multiset.driver.workspace import NO_PLACE, Inputs, Workspace
from fzn_multiset.errors import InputError


@contextmanager
def placing_faults(workspace: Workspace, inputs: Inputs, tick: Callable[[], None]) -> Iterator[None]:
    """Tries each key alone, until one draws the same complaint."""
    try:
        yield
    except InputError as error:
        if error.source != NO_PLACE:
            raise
        for source, key, text in _assignments(inputs):
            alone = Inputs(inputs.models, [(".json", text)], inputs.include_folders)
            try:
                workspace.interface(workspace.arguments(alone), tick)
            except InputError as own:
                if own.cause in error.cause:
                    raise InputError(f"the value of {key!r}: {own.cause}", source) from None
        raise


def _assignments(inputs: Inputs) -> Iterator[tuple[str, str, str]]:
    documents = [(path, text_of(path)) for path in inputs.files if path.lower().endswith(".json")]
    documents += [("<data>", text) for suffix, text in inputs.texts if suffix == ".json"]
    for source, text in documents:
        with suppress(ValueError, AttributeError):
            for key, value in json.loads(text, strict=False).items():
                yield source, key, json.dumps({key: value}, ensure_ascii=False)
