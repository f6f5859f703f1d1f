import os
import time

import pandas as pd
import pytest

from icframe.importing.reports import limits, pool


def test_two_processes_give_the_same_tables(imported, pdf_of):
    files = {f"f{n}.pdf": pdf_of([["Our brand."] * n]) for n in range(1, 9)} | {"bad.pdf": b"%PDF-"}
    alone, shared = imported(files), imported(jobs=2)
    assert shared.counts["brands"].dropna().tolist() == list(range(1, 9))
    for name in ("evidence", "notes"):
        pd.testing.assert_frame_equal(alone.table(name), shared.table(name))


@pytest.mark.slow
def test_a_file_that_ends_its_process_harms_no_other():
    def work(number):
        return os._exit(1) if number == 2 else 10 * number

    answers = dict(pool.each(work, ((n, (n,)) for n in range(9)), 2))
    assert "stopped the program" in answers.pop(2)
    assert answers == {n: 10 * n for n in range(9) if n != 2}


def test_only_a_few_files_are_taken_before_the_first_answer():
    tasks = iter([(n, (n,)) for n in range(100)])
    answers = pool.each(abs, tasks, 2)
    assert next(answers) == (0, 0)
    answers.close()
    assert len(list(tasks)) > 90


@pytest.mark.slow
def test_a_file_that_never_ends_is_given_up(monkeypatch):
    monkeypatch.setattr(limits, "SECONDS", 0)
    ((_, reason),) = pool.each(time.sleep, [("a", (3600,))], 2)
    assert "took over 0 seconds" in reason
