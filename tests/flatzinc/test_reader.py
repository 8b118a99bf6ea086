import gc
import signal
import subprocess
import sys

import pytest

from fzn_multiset.flatzinc import source
from fzn_multiset.flatzinc.reader import read_text
from fzn_multiset.model.variables import INFINITE, Annotation, IntSet
from tests.flatzinc.samples import TEXT

MAX = 2**63 - 1


def read(items):
    return read_text(items + " solve satisfy;")


def calls(model):
    return [(constraint.name, *constraint.args) for constraint in model.constraints]


def test_the_whole_grammar():
    model = read_text(TEXT, "sample")
    x, y, b, s, z = model.variables
    odd = IntSet.of([1, 3, 5])
    assert [(v.index, v.name, v.kind, v.domain, v.value, v.line) for v in model.variables] == [
        (0, "x", "int", IntSet.interval(1, 5), None, 8),
        (1, "y", "int", odd, None, 9),
        (2, "b", "bool", None, None, 10),
        (3, "s", "set", IntSet.interval(1, 3), None, 11),
        (4, "z", "int", None, x, 12),
    ]
    assert (x.introduced, x.defined, y.introduced, y.defined) == (False, False, True, True)
    assert calls(model) == [
        ("int_lin_eq", (2, -1), (x, y), 3),
        ("set_in_reif", y, odd, b),
        ("array_set_element", y, (IntSet.interval(1, 2), IntSet(())), s),
    ]
    first = model.constraints[0]
    assert (first.line, first.column) == (14, 12)
    assert (first.defines, first.annotations) == (y, (Annotation("mzn_path", ('a "b" % c',)),))
    assert [(output.name, output.value, output.index_sets) for output in model.outputs] == [
        ("x", x, None),
        ("b", b, None),
        ("s", s, None),
        ("z", z, None),
        ("grid", (x, y, 7, x), ((0, 1), (2, 3))),
    ]
    assert (model.source, model.goal, model.objective) == ("sample", "maximize", x)
    words = tuple(map(Annotation, ["input_order", "indomain_min", "complete"]))
    search = Annotation("int_search", ((x, y, 7, x), *words))
    assert model.annotations == (
        Annotation("seq_search", ((search,),)),
        Annotation("restart_geometric", (1.5, 100)),
    )
    assert model.annotations[0].args[0][0].args[0] is model.outputs[4].value


@pytest.mark.parametrize(
    ("literal", "value"),
    [
        (str(MAX), MAX),
        (str(-MAX), -MAX),
        ("0x7fffFFFFffffFFFF", MAX),
        ("-0o17", -15),
        ("0" * 30 + "10", 10),
        ("-2.5E-1", -0.25),
        ("1e+2", 100.0),
        ("false", False),
        ("3..1", IntSet(())),
        ("-2..-1", IntSet.interval(-2, -1)),
        ("{3, 1, 2, 1,}", IntSet.interval(1, 3)),
        ("4..infinity", IntSet.interval(4, INFINITE)),
        ("-infinity..0 union {2} union 4..infinity", IntSet(((-INFINITE, 0), (2, 2), (4, INFINITE)))),
        (r'"a\tb\\"', "a\tb\\"),
        (r'"it\'s"', r"it\'s"),
        ("[]", ()),
        ("'a word'", Annotation("'a word'")),
    ],
)
def test_literals(literal, value):
    (found,) = read_text(f"solve :: note({literal}) satisfy;").annotations[0].args
    assert (found, type(found)) == (value, type(value))


def test_an_element_domain_constrains_the_elements():
    model = read("""
        var 1..2: inside; var 0..9: wide; var int: free; var set of 1..9: s;
        array [1..5] of var 1..3: a = [inside, wide, free, 2, 7];
        array [1..3] of var set of 1..3: b = [s, {1}, {4}];""")
    _, wide, free, s = model.variables
    domain = IntSet.interval(1, 3)
    assert calls(model) == [
        *[("set_in", item, domain) for item in (wide, free, 7)],
        *[("set_subset", item, domain) for item in (s, IntSet.of([4]))],
    ]


def test_an_infinite_domain_stays_unbounded():
    model = read("var 1..infinity: x;")
    assert model.variables[0].domain is None
    assert calls(model) == [("set_in", model.variables[0], IntSet.interval(1, INFINITE))]


def test_an_array_without_elements_declares_its_variables():
    model = read("array [1..2] of var 1..3: xs :: output_array([1..2]); constraint int_lt(xs[1], xs[2]);")
    assert [(v.name, v.domain.ranges) for v in model.variables] == [
        ("xs[1]", ((1, 3),)),
        ("xs[2]", ((1, 3),)),
    ]
    assert model.constraints[0].args == model.outputs[0].value == model.variables


def test_false_and_zero_are_values():
    model = read("bool: f = false; int: n = 0; var bool: b = f; var int: x = n; var set of int: s = {};")
    assert [variable.value for variable in model.variables] == [False, 0, IntSet(())]


def test_float_parameters_are_accepted():
    model = read_text("""
        array [1..2] of float: a = [1.0, 2]; set of float: s = 0.5..1.5; set of float: e = {};
        solve :: note(a) minimize 2.5;""")
    assert model.annotations[0].args == ((1.0, 2),)
    assert model.has_floats and model.constraints[0].args == (model.objective, 2.5)


def test_the_empty_search_that_minizinc_garbles_is_empty():
    model = read_text("solve :: bool_search(x, select, choice, complete) satisfy;")
    words = map(Annotation, ["input_order", "indomain_min", "complete"])
    assert model.annotations == (Annotation("bool_search", ((), *words)),)


def test_a_long_chain_of_aliases_points_at_its_start():
    aliases = "".join(f"var int: x{i + 1} = x{i};" for i in range(1000))
    model = read("var int: x0;" + aliases)
    assert {variable.value for variable in model.variables[1:]} == {model.variables[0]}


def test_tokens_and_places_survive_the_joins_between_pieces():
    count = source.PIECE_SIZE // 4
    comment = "%" + "c" * 5 * source.PIECE_SIZE + "\r\n"
    lines = [f"var {-i}..{i}: variable_{i};\r\n" for i in range(count)]
    model = read(comment + "".join(lines) + " " * 5 * source.PIECE_SIZE + "var int: last;")
    assert [(v.name, v.domain.ranges, v.line, v.column) for v in model.variables[:-1]] == [
        (f"variable_{i}", ((-i, i),), i + 2, 1) for i in range(count)
    ]
    assert (model.variables[-1].line, model.variables[-1].column) == (count + 2, 5 * source.PIECE_SIZE + 1)


@pytest.mark.parametrize(
    "text",
    ["array [1..3000000] of var int: a;", "array [1..9] of int: a = [" + "1," * 5_000_000],
    ids=["implicit variables", "one long item"],
)
def test_a_signal_handler_can_stop_the_reader(text):
    """Both texts are faulty at their end, where a reader that ignored the signal would arrive."""

    def stop(signal_number, frame):
        raise TimeoutError(frame.f_globals["__name__"])

    thresholds = gc.get_threshold()
    earlier = signal.signal(signal.SIGVTALRM, stop)
    try:
        with pytest.raises(TimeoutError, match=r"flatzinc\.(source|arrays)"):
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.03)
            read_text(text)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, earlier)
    assert gc.get_threshold() == thresholds


def test_reading_and_printing_import_nothing_from_outside():
    script = """if True:
        import gc, os, sys
        before = set(sys.modules)
        from fzn_multiset.flatzinc import output, reader
        model = reader.read_text("var 1..3: x :: output_var; constraint int_le(x, 2); solve satisfy;")
        output.format_solution(model, [1])
        added = set(sys.modules) - before
        print([name for name in added if "fzn_multiset" not in name and "cython" not in name])
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout == "[]\n"


def test_a_predicate_may_annotate_its_parameters():
    text = (
        "predicate p(array [int] of var int: xs :: promise_ctx_antitone, int: n :: a(1)); solve maximize 3;"
    )
    assert read_text(text).objective == 3
