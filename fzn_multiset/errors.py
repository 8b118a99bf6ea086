"""The errors that users see as a message, never as a traceback."""


class SolverError(Exception):
    """The run cannot go on, or its result cannot be trusted; the text says why."""


class InputError(SolverError):
    """A fault in the input, with its place. A line or column of 0 is unknown."""

    def __init__(self, cause: str, source: str, line: int = 0, column: int = 0) -> None:
        super().__init__(cause, source, line, column)
        self.cause = cause
        self.source = source
        self.line = line
        self.column = column

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.source, self.line, self.column) if part)
        return f"{place}: {self.cause}"
