"""The results page, in Markdown."""

import os
import platform
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import psutil

from fzn_multiset.benchmark.checking import disputes
from fzn_multiset.benchmark.lab import Lab
from fzn_multiset.benchmark.plot import cactus_svg
from fzn_multiset.benchmark.section import Section, literal
from fzn_multiset.benchmark.solvers import CP_SAT, GECODE, PREPARATION_SECONDS, SCIP
from fzn_multiset.driver.files import write_atomically
from fzn_multiset.driver.locations import find_minizinc
from fzn_multiset.driver.solvers import minizinc_version

DEFAULT_PAGE = "benchmarks"
_METHOD = """\
- Each solver has the same time limit, and one core unless `-p` is shown. Runs at a time: {jobs}. The limit
  covers flattening, unless it is solver time: `--solver-time-limit`, with {preparation} s more overall.
- A figure is the median over the seeds ({seeds}), and a mean is geometric. A run that proves nothing in time
  counts at its limit. Once most seeds have timed out the median is known, and the rest are skipped; where
  objectives are compared, only if those runs also agree on the objective.
- *Whole-process* time runs from the start of `minizinc` to its exit. *Solver* time is what the solver reports
  for loading and search, and *search* time leaves out loading. None counts as less than 1 ms.
- Tables give whole-process seconds to a proof unless they say otherwise. `[n]` is the best objective without
  a proof, and `-` is a time-out."""
_PEER_NOTES = {
    CP_SAT: """\
- CP-SAT has one worker unless `-p` is shown, and is best with eight or more. It gets FlatZinc by a plain
  translation of ours, not OR-Tools' own front end. Its limit is always solver time, and neither that
  nor any of its times includes the translation or importing `ortools`.""",
    GECODE: "- Gecode's search ignores the seed and `-f`, so one time-out settles it.",
    SCIP: "- MiniZinc gives SCIP no seed, so one time-out settles it.",
}


def write_page(
    lab: Lab, sections: Mapping[str, Section], missing: Mapping[str, str], command: str, page: str
) -> Path:
    """Writes `page`.md, and its plots under names that begin the same."""
    method = _METHOD.format(jobs=lab.jobs, seeds=lab.seeds, preparation=PREPARATION_SECONDS)
    notes = [note for name, note in _PEER_NOTES.items() if name in lab.peers]
    blocks = [
        "# Benchmarks" + ("" if page == DEFAULT_PAGE else f": {', '.join(sections)}"),
        f"This page is written by:\n\n    {command}",
        *_checks(lab),
        "## Where we lose",
        "\n".join(
            f"- **{each.title}:** {', '.join(each.losses)}." for each in sections.values() if each.losses
        )
        or "On none of the rows measured.",
        "## Method",
        "\n".join([*_setting(lab, missing), method, *notes]),
    ]
    for name, section in sections.items():
        blocks += [f"## {section.title}", *section.blocks]
        if svg := cactus_svg(section.plotted):
            write_atomically(lab.out / f"{page}-{name}.svg", svg)
            blocks.append(f"![Seconds against the number of rows proved]({page}-{name}.svg)")
    path = lab.out / f"{page}.md"
    write_atomically(path, "\n\n".join(blocks) + "\n")
    return path


def wrong_answers(lab: Lab) -> list[str]:
    return disputes((row, record) for (row, _), record in lab.runs.items())


def failures(lab: Lab) -> list[str]:
    """One line for all the seeds, with no folder names, which mean nothing on another machine."""
    lines = (
        f"{row.name}, {record.configuration}: {re.sub(r'(?<![^ ])/[^ ]*/', '', record.error or '')[:160]}"
        for (row, _), record in lab.runs.items()
        if record.failed
    )
    return list(dict.fromkeys(lines))


def _checks(lab: Lab) -> list[str]:
    if wrong := wrong_answers(lab):
        blocks = ["**These answers cannot all be right:**", _bullets(wrong)]
    else:
        blocks = [f"None of the {len(lab.runs):,} runs contradicts a listed answer or another run."]
    if failed := failures(lab):
        blocks += ["These runs ended in an error, and count as time-outs:", _bullets(failed)]
    return blocks


def _bullets(texts: list[str]) -> str:
    return "\n".join(f"- {literal(text)}" for text in texts)


def _setting(lab: Lab, missing: Mapping[str, str]) -> list[str]:
    versions = [
        f"{solver.name} {solver.version}" + (f" (with `{' '.join(solver.flags)}`)" if solver.flags else "")
        for solver in (lab.ours, *lab.peers.values())
    ]
    starts = sorted(record.started[:16].replace("T", " ") for record in lab.runs.values()) or ["never"]
    # Runs kept from an earlier command may have had another MiniZinc.
    drivers = sorted({record.minizinc for record in lab.runs.values()} - {""})
    minizinc = " and ".join(drivers) or minizinc_version(find_minizinc())
    lines = [
        f"- {literal(_processor())}, {os.cpu_count()} cores, {psutil.virtual_memory().total / 2**30:.0f} GB, "
        f"{platform.system()} on {platform.machine()}; from {starts[0]} to {starts[-1]} UTC.",
        f"- {', '.join(versions)}; MiniZinc {minizinc}, Python {platform.python_version()}.",
        *(f"- **{name} is missing:** {reason}." for name, reason in missing.items()),
    ]
    if lab.most_rows or lab.longest_limit < float("inf"):
        lines.append("- **This is a trial:** `--rows` or `--limit` cut it short, so the figures mean little.")
    return lines


def _processor() -> str:
    with suppress(OSError):
        if name := re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE):
            return name[1]
    return platform.processor() or "An unnamed processor"
