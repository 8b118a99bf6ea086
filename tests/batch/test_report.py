import csv
import io
from html.parser import HTMLParser

import pytest

from fzn_multiset.batch.cactus import cactus
from fzn_multiset.batch.comparison import disagreements
from fzn_multiset.batch.page import as_html
from fzn_multiset.batch.reporting import write_report
from fzn_multiset.batch.spreadsheet import as_csv
from fzn_multiset.batch.summary import summary
from fzn_multiset.errors import InputError
from tests.batch.support import FOUND, NONE, OPTIMAL, record


def store(work, *records):
    return work.write("results.jsonl", "".join(each.to_line() for each in records))


def rows(work):
    return list(csv.DictReader(io.StringIO((work.folder / "r.csv").read_text())))


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.attributes, self.text = [], set(), ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize(
    ("other", "clash"),
    [
        (record("b"), None),
        (record("b", objective=6), "b says the optimum is 6"),
        (record("b", objective=6, problem_hash="edited"), None),
        (record("b", FOUND, 6), None),
        (record("b", FOUND, 4), "b found 4"),
        (record("b", NONE, None), "b says there is no solution"),
        (record("b", "UNKNOWN", None), None),
        (record("b", objective=5.0000001), None),
        (record("b", FOUND, 4.9996), None),
        (record("b", FOUND, 4.999), "b found 4.999"),
        (record("b", FOUND, 7, statistics={"objectiveBound": 5.0001}), None),
        (record("b", FOUND, 7, statistics={"objectiveBound": 1e20}), None),
        (
            record("b", FOUND, 7, statistics={"objectiveBound": 6}),
            "b found 7 and says that none is better than 6",
        ),
        (record("b", "UNKNOWN", None, statistics={"objectiveBound": 6}), None),
        (record("b", "ERROR", 4, solutions=1, checker="incorrect"), None),
    ],
)
def test_disagreement_with_a_minimum_of_five(other, clash):
    found = list(disagreements([record(), other]).values())
    assert found == ([f"a says the optimum is 5; {clash}"] if clash else [])


def test_large_integer_optima_are_compared_exactly():
    best = record(objective=2**60, method="maximize")
    assert disagreements([best, record("b", FOUND, 2**60 + 1)])
    assert not disagreements([best, record("b", FOUND, 2**60 - 1)])


def test_the_plot_ranks_solved_runs_on_a_log_scale():
    runs = [record(wall=10), record(wall=1), record(status=FOUND, wall=3), record("b", "ERROR", None)]
    plot = cactus(runs)
    assert {name: [point[:2] for point in points] for name, points in plot.curves.items()} == {
        "a": [(0.5, 0), (1, 0.5)],
        "b": [],
    }
    assert (0.5, "10") in plot.time_ticks
    assert cactus(runs[2:]) is None


def test_csv_holds_the_latest_record_of_each_run(work):
    store(work, record(status="ERROR"), record(objective=-7, statistics={"nodes": 3}), record("b"))
    assert "DISAGREEMENT on i.dzn" in work.run("report", "results.jsonl", "--out", "r.csv", status=3)
    first, second = rows(work)
    assert (first["status"], first["objective"], first["statistics.nodes"]) == (OPTIMAL, "-7", "3")
    assert (second["configuration"], second["times.wall"], second["statistics.nodes"]) == ("b", "1.0", "")
    assert first["disagreement"] == "a says the optimum is -7; b says the optimum is 5"


def test_csv_text_is_never_a_formula(work):
    store(work, record("+b", "ERROR", instance="=1+1", error=' -2,"x"\ny', statistics={"s": "@A1"}))
    work.run("report", "results.jsonl", "--out", "r.csv")
    (row,) = rows(work)
    cells = [row[name] for name in ("instance", "configuration", "error", "statistics.s")]
    assert cells == ["'=1+1", "'+b", '\' -2,"x"\ny', "'@A1"]


def test_the_page_is_self_contained_and_text_stays_text(work):
    name = '"><script>alert(1)<script><img src=x>'
    store(
        work,
        record(name, instance=name, model=name + "m"),
        record("b", objective=6, instance=name, model=name + "m"),
        record("c", "ERROR", None, error=name + "e"),
    )
    work.run("report", "results.jsonl", "--out", "r.html", status=3)
    page = Page((work.folder / "r.html").read_text())
    assert not {"script", "img", "link"} & set(page.tags) and not {"src", "href"} & page.attributes
    assert page.tags.count("circle") == 2
    assert all(text in page.text for text in (name + "m", name + "e", "Configurations disagree"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 2', "needs a newer fzn-multiset"),
        ('"objective": 5', '"objective": "5"', "the field 'objective' cannot be '5'"),
        ('"wall": 1.0', '"wall": NaN', "the field 'wall' cannot be nan"),
        ('"status"', '"state"', "the field 'status' is missing"),
        ('"seed"', "seed", "not a line of a results file"),
    ],
)
def test_a_damaged_line_is_named(work, old, new, message):
    work.write("results.jsonl", record().to_line() + record("b").to_line().replace(old, new))
    output = work.run("report", "results.jsonl", status=1)
    assert "results.jsonl:2" in output and message in output


def test_reads_a_file_that_windows_saved_or_a_batch_is_writing(work):
    text = record().to_line().replace("\n", "\r\n") + record("b").to_line()[:40]
    work.write("results.jsonl", text.encode("utf-16"))
    assert "last line is unfinished" in work.run("report", "results.jsonl", "--out", "r.csv")
    assert [row["configuration"] for row in rows(work)] == ["a"]


def test_never_overwrites_its_input(work):
    path = store(work, record())
    assert "its own results" in work.run(
        "report", path, "--out", "results.jsonl", "--format", "csv", status=1
    )
    assert path.read_text() == record().to_line()


def test_never_overwrites_other_results_and_names_what_it_cannot_reach(work):
    path, other = store(work, record()), work.write("other.csv", record("b").to_line())
    for sources, out, message in [
        ([path], other, "other.csv: the report would replace a batch's results"),
        ([path, work.folder / "absent"], None, "absent: cannot read the file: No such file or directory"),
        ([work.folder], None, "my work: cannot read the file: Is a directory"),
        ([path], work.folder / "no/r.csv", "r.csv: cannot write the report: No such file or directory"),
    ]:
        with pytest.raises(InputError, match=message):
            write_report(sources, out, "csv")
    assert other.read_text() == record("b").to_line()


def test_takes_several_files(work):
    work.write("before.jsonl", record(wall=9).to_line())
    work.write("after.jsonl", record(objective=2.5, problem_hash="edited").to_line())
    work.run("report", "before.jsonl", "-o", "r.csv", "after.jsonl", "./before.jsonl", "--decimal-comma")
    table = csv.DictReader(io.StringIO((work.folder / "r.csv").read_text()), delimiter=";")
    assert [(row["configuration"], row["objective"]) for row in table] == [
        ("a (after.jsonl)", "2,5"),
        ("a (before.jsonl)", "5"),
    ]


def csv_row(run):
    (row,) = csv.DictReader(io.StringIO(as_csv([run])))
    return row


@pytest.mark.parametrize(
    "label", ["007", "1e5", "1-2", "3/4", "10:30", "mar1", "1-Dec", "50%", "TRUE", "#N/A"]
)
def test_excel_is_kept_from_converting_text(label):
    assert csv_row(record(label))["configuration"] == f"'{label}"


@pytest.mark.parametrize("label", ["10.dzn", "2opt", "marks", "v2", "gecode -f"])
def test_other_text_is_left_as_it_is(label):
    assert csv_row(record(label))["configuration"] == label


def test_csv_keeps_within_excels_limits_and_marks_utf8():
    row = csv_row(
        record(status=FOUND, objective=2**60, error="x" * 40_000, statistics={"objectiveBound": -0.25})
    )
    assert (row["objective"], row["bound"], len(row["error"])) == (f"'{2**60}", "-0.25", 32_000)
    assert as_csv([record("größer")]).encode().startswith(b"\xef\xbb\xbfinstance,")


def page_text(*records):
    return " ".join(Page(as_html(records, "title")).text.split())


def test_the_page_shows_direction_bounds_verdicts_and_the_best_unproved_objective():
    runs = [
        record("a", FOUND, 7.5, method="maximize", statistics={"objectiveBound": 9.25}, checker="correct"),
        record("b", FOUND, 0.1 + 8.2, method="maximize", statistics={"objectiveBound": 12}),
        record("c", "ERROR", 9, method="maximize", solutions=1, checker="incorrect", error="too big"),
    ]
    text = page_text(*runs)
    assert "maximise, best 8.3, bound 9.25" in text and "unproved 7.5 bound 9.25 checked" in text
    assert "rejected 9 by the checker" in text
    assert as_html(runs, "title").count('class="best"') == 1 and '"best">8.3<' in as_html(runs, "title")


def test_the_page_shortens_paths():
    home = "/home/someone/my project"
    text = page_text(
        record("gecode -I /opt/some/where/lib", instance=f"{home}/a/small.dzn", model=f"{home}/a/m.mzn"),
        record(
            "b",
            "ERROR",
            None,
            instance=f"{home}/b/small.dzn",
            model=f"{home}/b/m.mzn",
            error=f"{home}/b/m.mzn:2:1: odd",
        ),
    )
    assert "someone" not in text and "some/where" not in text
    assert all(part in text for part in ("a/small.dzn", "b/m.mzn", "gecode -I …/lib", "m.mzn:2:1: odd"))


def test_a_repeated_error_is_shown_once():
    runs = [
        record(name, "ERROR", None, instance=f"n{n}.dzn", error=f"/data/n{n}.dzn:{n}:1: undefined identifier")
        for n in range(1, 21)
        for name in "ab"
    ]
    runs.append(record("c", "ERROR", None, error="out of memory"))
    assert [line for line in summary(runs) if "FAILED" in line] == [
        "FAILED 40 runs, n1.dzn, n2.dzn, n3.dzn and 17 more [a, b]: /data/n1.dzn:1:1: undefined identifier",
        "FAILED i.dzn [c]: out of memory",
    ]
    assert page_text(*runs).count("undefined identifier") == 1
