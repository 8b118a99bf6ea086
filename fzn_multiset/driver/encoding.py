"""Text as editors and shells save it."""

import codecs
import json
import re
from pathlib import Path

from fzn_multiset.driver.files import naming
from fzn_multiset.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_COMMENT = re.compile(rb'("(?:[^"\\\n]|\\.)*+")|%[^\n]*|/\*.*?\*/', re.DOTALL)
_ESCAPE = re.compile(rb"((?:\\u[0-9a-fA-F]{4})+)|\\.")


def as_utf8(content: bytes) -> bytes:
    """Honours and drops a byte-order mark. Lines that all end in CR alone get LF instead."""
    encoding = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None)
    if encoding:
        content = content.decode(encoding, errors="replace").encode()
    content = content.removeprefix(codecs.BOM_UTF8)
    return content if b"\n" in content else content.replace(b"\r", b"\n")


def read_text_bytes(path: Path) -> bytes:
    """The file as UTF-8, if it says that it is anything else."""
    with naming(path):
        return as_utf8(path.read_bytes())


def read_json_text(path: Path) -> str:
    content = read_text_bytes(path)
    require_utf8(content, path, has_comments=False)
    return content.decode()


def require_utf8(content: bytes, path: Path, *, has_comments: bool) -> None:
    """MiniZinc passes on the bytes of any code page, and nothing says which. Comments may hold them."""
    if b"\0" in content[:4]:
        raise InputError(
            "this is not text, or is UTF-16 with no byte-order mark; save it as UTF-8", str(path)
        )
    if content.isascii():
        return
    if has_comments:
        content = _COMMENT.sub(lambda match: match[1] or b"\n" * match[0].count(b"\n"), content)
    try:
        content.decode()
    except UnicodeDecodeError as error:
        cause = f"the byte 0x{content[error.start]:02X} is not UTF-8; save the file as UTF-8"
        raise InputError(cause, str(path), content.count(b"\n", 0, error.start) + 1) from None


def without_unicode_escapes(content: bytes) -> bytes:
    r"""JSON with é for \u00e9, which MiniZinc 2.6 would keep as six characters."""

    def plain(match: re.Match[bytes]) -> bytes:
        if not match[1]:
            return match[0]
        text = json.dumps(json.loads(b'"%b"' % match[1]), ensure_ascii=False)
        return text[1:-1].encode(errors="backslashreplace")

    return _ESCAPE.sub(plain, content)
