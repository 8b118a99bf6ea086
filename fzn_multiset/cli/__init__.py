"""The `fzn-multiset` command. Its flags are public; its Python names are private."""

import os
import sys
from importlib import import_module

from fzn_multiset.errors import SolverError

# Each command is the module of that name, with `run(arguments) -> exit status`.
_COMMANDS = ("register", "doctor", "portable-lib", "batch", "report", "benchmark")


def main() -> int:
    arguments = sys.argv[1:]
    command = arguments.pop(0) if arguments and arguments[0] in _COMMANDS else "solve"
    try:
        status: int = import_module(f"{__name__}.{command.replace('-', '_')}").run(arguments)
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        # Python flushes again at exit, and would complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return 130
    except MemoryError:
        message = "out of memory"
    except (SolverError, OSError) as error:
        message = str(error)
    print(f"fzn-multiset: error: {message}", file=sys.stderr)
    return 1
