"""Other processes check batches, and no batch is left out, whatever happens to them."""

import math
import os
import subprocess
import sys
import time

import pytest

from exactshop.certificates.check import processes
from exactshop.certificates.check.numbers import Invalid, Numbers, OutOfTime

RULES = '''
import os
from exactshop.certificates.check.numbers import require

def note(shared, batch, check_deadline):
    """Leaves a file for each batch that passes."""
    folder, parent = shared
    require(batch != "wrong", "a wrong batch")
    if batch == "fatal" and os.getpid() != parent:
        os._exit(0)
    while batch == "endless":
        check_deadline()
    (folder / f"{batch} {os.getpid()}").touch()
'''


@pytest.fixture
def checked_by(tmp_path, monkeypatch):
    """Checks batches, and returns the process that passed each."""
    (tmp_path / "batch_rules.py").write_text(RULES)
    (folder := tmp_path / "notes").mkdir()
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(processes, "SECONDS_ALONE", 0)
    from batch_rules import note

    def run(batches, count=2, deadline=math.inf):
        processes.check_batches(note, (folder, os.getpid()), batches, Numbers(lambda _: b"", deadline, count))
        return {batch: int(process) for batch, process in (file.name.split() for file in folder.iterdir())}

    return run


def test_batches_are_shared_among_processes_that_end_with_the_check(checked_by):
    found = checked_by("abcdefgh")
    others = set(found.values()) - {os.getpid()}
    assert sorted(found) == list("abcdefgh") and len(others) == 2
    for process in others if os.name == "posix" else ():
        with pytest.raises(ProcessLookupError):
            os.kill(process, 0)


def test_a_small_proof_starts_no_process(checked_by, monkeypatch):
    monkeypatch.setattr(processes, "SECONDS_ALONE", math.inf)
    assert checked_by("abc") == dict.fromkeys("abc", os.getpid())


def test_a_wrong_batch_is_invalid_even_if_it_is_the_last(checked_by):
    with pytest.raises(Invalid, match="a wrong batch"):
        checked_by(["a", "wrong"])


def test_the_batch_of_a_process_that_dies_is_checked_again(checked_by):
    assert checked_by(["a", "fatal"])["fatal"] == os.getpid()


def test_without_an_interpreter_all_is_checked_here(checked_by, monkeypatch):
    monkeypatch.setattr(sys, "executable", None)
    assert checked_by("abc") == dict.fromkeys("abc", os.getpid())


def test_the_deadline_and_ctrl_c_end_a_busy_process(checked_by):
    def interrupted():
        yield from ["a", "endless"]
        raise KeyboardInterrupt

    with pytest.raises(OutOfTime):
        checked_by(["a", "endless"], deadline=time.monotonic() + 0.05)
    with pytest.raises(KeyboardInterrupt):
        checked_by(interrupted())


def test_a_script_without_a_main_guard_runs_once_even_as_a_daemon(checked_by, tmp_path):
    (tmp_path / "script.py").write_text(
        "import multiprocessing, os, pathlib, batch_rules\n"
        "from exactshop.certificates.check import numbers, processes\n"
        "multiprocessing.current_process().daemon = True\n"
        "processes.SECONDS_ALONE = 0\n"
        "shared = pathlib.Path('notes'), os.getpid()\n"
        "processes.check_batches(batch_rules.note, shared, 'ab', numbers.Numbers(None, float('inf'), 2))\n"
        "print('done')\n"
    )
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("done\n", "")
    assert len(set(checked_by("").values())) == 2
