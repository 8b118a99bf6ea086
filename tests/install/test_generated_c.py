"""The C of this checkout's build means the same where `long` has 32 bits, as on Windows."""

import re
import traceback
from pathlib import Path

import pytest

from building.command import MODULES, SAMPLE_IN_C
from building.helpers import Helpers, definitions
from building.translation import around_own_code, widen_longs
from fzn_multiset.engine.views import minus

CHECKOUT = Path(__file__).parents[2]
COMMENT_OR_STRING = re.compile(r'/\*.*?\*/|"(?:[^"\\\n]|\\.)*"', re.DOTALL)
# An index, which is only ever cast to Py_ssize_t; an error's value; helpers that are widened.
HARMLESS = re.compile(r", long, 1, __Pyx_PyLong_From_long,|\)-1L|__Pyx_(?:pow|div|mod)_long|long long")
NARROW = re.compile(r"(?:\b|__Pyx\w*_)long(?:\b|_cast)|\blabs\b|\b\d+L\b")


def narrow_lines(code):
    functions = around_own_code(code)[1].partition("#### Code section: module_exttypes")[0]
    lines = COMMENT_OR_STRING.sub("", functions).splitlines()
    suspects = (line for line in lines if "long" in line or "labs" in line or "L" in line)
    return [line for line in suspects if NARROW.search(HARMLESS.sub("", line))]


def test_no_compiled_function_computes_with_a_long():
    compiled = [path.relative_to(CHECKOUT) for path in CHECKOUT.glob("fzn_multiset/**/*.so")]
    assert compiled
    for module in compiled:
        source = CHECKOUT / MODULES / "c" / module.with_name(module.name.partition(".")[0] + ".c")
        assert narrow_lines(source.read_text(encoding="utf-8")) == [], module


def test_modules_leave_the_common_helpers_to_the_shared_object():
    code = (CHECKOUT / MODULES / "c/fzn_multiset/engine/store.c").read_text(encoding="utf-8")
    shared = definitions((CHECKOUT / SAMPLE_IN_C).read_text(encoding="utf-8"))
    for name in ("__Pyx_AddTraceback", "__Pyx_ParseKeywords", "__Pyx_PyLong_As_int32_t"):
        assert name in shared and f"{name}(" in code and name not in definitions(code)


def test_a_helper_is_shared_only_if_it_is_whole_and_reads_the_same():
    def module(number):
        sections = ("module_state", "constant_name_defines", "module_code", "utility_code_def")
        return "".join(f"/* #### Code section: {name} ### */\n" for name in sections) + (
            "static int __Pyx_same(void) {\nreturn 0;\n}\n"
            f"static int __Pyx_other(void) {{\nreturn {number};\n}}\n"
            "#if A\nstatic int __Pyx_cut(int a) {\n#else\nstatic int __Pyx_cut(void) {\n#endif\n}\n"
        )

    left = Helpers(module(1)).removed_from(module(2), keep_inline=False)
    assert "HIDDEN int __Pyx_same(void);" in left and left.count("HIDDEN") == 1
    assert "return 0" not in left and "return 2" in left and left.count("static int __Pyx_cut") == 2


def test_an_error_in_compiled_code_has_its_line():
    with pytest.raises(TypeError) as raised:
        minus("text")
    frame = traceback.extract_tb(raised.tb)[-1]
    lines = (CHECKOUT / frame.filename).read_text(encoding="utf-8").splitlines()
    assert frame.filename.endswith("views.py") and "def minus" in "".join(lines[frame.lineno - 1 :][:3])


def test_each_way_that_cython_writes_a_long_is_widened():
    code = """\
static CYTHON_INLINE long __Pyx_pow_long(long, long);
#### Code section: module_code
  long __pyx_v_x;
  __pyx_v_x = __Pyx_PyLong_As_long(__pyx_t_1);
  __pyx_v_x = labs(__pyx_v_y);
  __pyx_v_x = (-2L * __pyx_v_y);
  __pyx_v_x = ((long)__pyx_v_y);
  __pyx_t_1 = __Pyx_PyLong_From_long(__pyx_v_x);
#### Code section: utility_code_def
static CYTHON_INLINE long __Pyx_pow_long(long b, long e) {
    long t = b;
}
static long other(void);
"""
    assert len(narrow_lines(code)) == 6
    widened = widen_longs(code)
    assert narrow_lines(widened) == []
    assert re.findall(r"\blong\b.*", widened.replace("long long", "")) == ["long other(void);"]
