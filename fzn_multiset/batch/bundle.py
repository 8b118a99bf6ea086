"""Every file that a run reads, held in memory: what is fingerprinted is what is solved, on any machine."""

import os
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath, PureWindowsPath

from fzn_multiset.driver.arguments import Role

# MiniZinc 2.6 reads even an absolute -G from its own library, so the path climbs out of that first.
_OUT_OF_THE_LIBRARY = "std" + "/.." * 40


@dataclass
class Bundle:
    """Plain data. Files and folders have their absolute paths, and are unpacked below a root.

    `arguments` are MiniZinc's, and `paths` gives the role of each that is such a path, by its position.
    """

    files: dict[str, bytes] = field(default_factory=dict)
    folders: list[str] = field(default_factory=list)
    arguments: list[str] = field(default_factory=list)
    paths: dict[int, Role] = field(default_factory=dict)
    unreadable: str | None = None

    @property
    def has_checker(self) -> bool:
        return "checker" in self.paths.values()

    def unpack(self, root: Path) -> list[str]:
        """Writes the files under `root`, and returns the arguments that refer to them."""
        for name in self.folders:
            _below(root, name).mkdir(parents=True, exist_ok=True)
        for name, content in self.files.items():
            _below(root, name).parent.mkdir(parents=True, exist_ok=True)
            _below(root, name).write_bytes(content)
        return [
            _path_argument(_below(root, word), self.paths[index]) if index in self.paths else word
            for index, word in enumerate(self.arguments)
        ]

    def with_own_paths(self, message: str, root: Path) -> str:
        """A message about the unpacked files, with the paths that they had."""
        for drive in {_drive(name) for name in (*self.files, *self.folders)} - {""}:
            message = message.replace(f"{_below(root, drive + '/')}{os.sep}", drive + os.sep)
        return message.replace(str(root), "")


def path_between(folder: str, file: str) -> str:
    """From one to the other once they are unpacked, even if they were on different drives."""
    return os.path.relpath(_below(Path(), file), _below(Path(), folder))


def _path_argument(path: Path, role: Role) -> str:
    """An absolute path as every version of MiniZinc takes it."""
    return f"{_OUT_OF_THE_LIBRARY}{path}" if role == "globals" and not path.drive else str(path)


def _below(root: Path, name: str) -> Path:
    """A drive of Windows becomes a folder, on whatever system the run takes place."""
    if drive := _drive(name):
        return root.joinpath(drive.replace(":", "").replace("\\", "_"), *PureWindowsPath(name).parts[1:])
    return root.joinpath(*PurePosixPath(name).parts[1:])


def _drive(name: str) -> str:
    """A letter with its colon, a share of the network, or nothing."""
    return "" if name.startswith("/") else PureWindowsPath(name).drive
