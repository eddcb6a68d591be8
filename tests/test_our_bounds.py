"""Our table of bounds, the schedules stored with it, and the script that keeps them."""

import csv
import importlib
import json
from dataclasses import replace
from operator import itemgetter

import pytest

import exactshop

from samples import ROOT

DOCS = ROOT / "docs"


def lines_of(name):
    return list(csv.DictReader((DOCS / name).read_text("utf-8").splitlines()))


STORED = lines_of("our-schedules.csv")


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    return importlib.import_module("scripts.benchmarks.our_bounds.__main__")


def test_every_schedule_that_beats_a_published_one_is_stored():
    better = [line for line in lines_of("our-bounds.csv") if "better schedule" in line["mark"]]
    names = ("problem", "objective", "instance")
    assert better and list(map(itemgetter(*names, "upper"), better)) == list(map(itemgetter(*names, "value"), STORED))


@pytest.mark.cases(100)
@pytest.mark.parametrize("seed", range(len(STORED)))
def test_a_stored_schedule_has_its_value_and_beats_the_published_one(script, seed):
    line = STORED[seed]
    key = script.Key(line["problem"], line["objective"], line["instance"])
    assert script.runs.schedules.value_of(key.read(), line["sequence"]) == int(line["value"]) < key.reference[1], key


def test_the_marks_and_the_page_follow_from_the_table(script, tmp_path):
    """If the published values have changed, the script's command `add` writes them again."""
    table, page = script.table.load(DOCS), (DOCS / "our-bounds.md").read_text("utf-8")
    script.table.save(table, tmp_path)
    assert (tmp_path / "our-bounds.csv").read_text("utf-8") == (DOCS / "our-bounds.csv").read_text("utf-8")
    assert script.report.updated_page(page, table) == page
    assert all(each.certified <= each.lower <= each.upper and "contra" not in each.mark for each in table.values())


def test_a_merge_keeps_the_best_of_each_and_a_check_only_with_its_bound(script):
    """The published values of this row are 2978 and 2991."""
    old = script.Entry(script.Key("flow", "makespan", "ta041"), 2980, 2990, "old", 2, 2970, "cp", "stored")
    weaker = script.Entry(old.key, 2975, 3000, "new", 9, 2975)
    assert old.merged(weaker) == weaker.merged(old) == replace(old, certified=2975)
    higher = old.merged(replace(weaker, lower=2985))
    assert (higher.lower, higher.upper, higher.sequence, higher.checked) == (2985, 2990, "stored", "no")
    assert old.merged(replace(weaker, lower=2980)).checked == "confirmed by cp"
    assert old.merged(replace(weaker, lower=2980, certified=2980)).checked == "certified"
    for wrong in (replace(weaker, lower=2991), replace(weaker, upper=2979)):
        with pytest.raises(script.table.Contradiction):
            script.table.merge({old.key: old}, wrong)


def test_a_finished_run_is_merged_and_not_made_again(script, tmp_path, capsys):
    run = script.Run(script.Key("permutation", "makespan", "ta002"), "bound", 60, 0, 60)
    script.runs.make(run, tmp_path)
    written = run.path(tmp_path, "gz").stat().st_mtime_ns
    limits = ["--seconds", "60", "--proof-seconds", "60", "--docs", str(tmp_path)]
    assert script.main(["run", str(tmp_path), "permutation", "ta002", *limits]) == 0
    (entry,) = script.table.load(tmp_path).values()
    assert (entry.lower, entry.upper, entry.checked) == (1359, 1359, "certified")
    assert run.path(tmp_path, "gz").stat().st_mtime_ns == written
    assert exactshop.check("ta002", run.path(tmp_path, "gz")).lower_bound == 1359
    assert script.main(["run", str(tmp_path), "permutation", "ta01", *limits]) == 2
    assert "'ta01' names none of ta001..ta120" in capsys.readouterr().err


def test_add_takes_the_true_value_of_a_schedule_and_no_bound(script, tmp_path):
    key = script.Key("permutation", "makespan", "ta002")
    script.table.save({key: script.Entry(key, 1000, 9999, "old", 2)}, tmp_path)
    result = exactshop.solve("ta002", method="neh")
    (tmp_path / "saved.json").write_text(json.dumps(result.to_dict() | {"value": 1359}), "utf-8")
    assert script.main(["add", str(tmp_path / "saved.json"), "--docs", str(tmp_path)]) == 0
    assert script.table.load(tmp_path)[key] == script.Entry(key, 1000, result.value, "old", 2)


@pytest.mark.parametrize(("lower", "certified"), [(1355, 1355), (1360, 1359)])
def test_a_certificate_is_made_again_but_never_for_a_false_row(script, lower, certified, tmp_path):
    """The optimum is 1359."""
    row = script.Entry(script.Key("permutation", "makespan", "ta002"), lower, 1400, "branch-and-bound", 2)
    entry = script.runs.make(script.Run(row.key, "bound", 60, 0, 60, row), tmp_path)
    assert (entry.lower, entry.certified, entry.seconds) == (lower, certified, 2)
