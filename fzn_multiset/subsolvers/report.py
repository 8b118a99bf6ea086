"""The table that ends `-s` and `-v`: what came of each subsolver's work, or why it did not run."""

from __future__ import annotations

# A subsolver's work, its solutions, how often it moved the bound, and why it is not running.
Tally = tuple[int, int, int, str]


def added(
    first: dict[str, Tally], later: dict[str, Tally], less: dict[str, Tally] | None = None
) -> dict[str, Tally]:
    """The tallies of two searches together. `less` is what the later one inherited from the first."""
    totals = dict(first)
    for name, (*counts, note) in later.items():
        *known, old_note = totals.get(name, (0, 0, 0, note))
        *inherited, _ = (less or {}).get(name, (0, 0, 0, ""))
        work, solutions, bounds = [a + b - c for a, b, c in zip(known, counts, inherited, strict=True)]
        # Of a subsolver that has run in one of them, what the other says is beside the point.
        totals[name] = work, solutions, bounds, note if counts != inherited or not known[0] else old_note
    return totals


def table_of(tallies: dict[str, Tally]) -> str:
    """As comments of FlatZinc's output."""
    total, width = sum([each[0] for each in tallies.values()]), max(map(len, tallies))
    lines = [f"{'subsolver':{width}}    work  solutions  bounds"]
    idle: dict[str, list[str]] = {}
    for name, (work, solutions, bounds, note) in sorted(tallies.items(), key=lambda each: -each[1][0]):
        if work or solutions:
            share = 100 * work / max(total, 1)
            lines.append(f"{name:{width}}  {share:5.1f}%  {solutions:9}  {bounds:6}  {note}".rstrip())
        else:
            idle.setdefault(" ".join(note.split()) or "the search ended before its turn", []).append(name)
    lines += [f"{', '.join(names)}: {reason}" for reason, names in idle.items()]
    return "".join([f"% {line}\n" for line in lines])
