"""Lengths of time as users write them. A solve reads its `-t` here, so loading this imports nothing."""

# The first unit that a text ends in is taken, so "ms" comes before "s", and "" last.
_MILLISECONDS_IN = {"ms": 1, "min": 60_000, "s": 1000, "m": 60_000, "h": 3_600_000, "": 1}


def milliseconds(text: str) -> int:
    """Reads 500ms, 10s, 1.5m, 2min or 1h; a bare number is milliseconds. Raises ValueError."""
    written = text.strip().lower()
    unit = next(unit for unit in _MILLISECONDS_IN if written.endswith(unit))
    whole, _, fraction = written.removesuffix(unit).rstrip().removeprefix("+").partition(".")
    if not (whole + fraction).isdecimal():
        raise ValueError(f"expected a time such as 500ms, 30s, 5m or 1h, not {text!r}")
    scale: int = 10 ** len(fraction)
    scaled = int(whole + fraction) * _MILLISECONDS_IN[unit]
    if 0 < scaled < scale:
        # Rounded to 0, it would mean no limit.
        raise ValueError(f"{text!r} is less than 1 ms; 0 means no limit")
    return (scaled + scale // 2) // scale


def time_argument(text: str) -> int:
    """`milliseconds` as a type for argparse, which would drop the message of a ValueError."""
    from argparse import ArgumentTypeError

    try:
        return milliseconds(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None
