import csv
import io
from html.parser import HTMLParser

import pytest

from fzn_multiset.batch.cactus import cactus
from fzn_multiset.batch.comparison import disagreements
from fzn_multiset.batch.record import Record, Times

OPTIMAL, FOUND, NONE = "OPTIMAL_SOLUTION", "SATISFIED", "UNSATISFIABLE"


def record(configuration="a", status=OPTIMAL, objective=5, wall=1.0, **more):
    defaults = {"instance": "i.dzn", "model": "m.mzn", "method": "minimize"}
    solutions = int(status in (OPTIMAL, FOUND))
    fields = defaults | more | {"status": status, "objective": objective, "solutions": solutions}
    return Record(configuration=configuration, times=Times(wall), **fields)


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
