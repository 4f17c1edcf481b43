"""Rows that are there twice, among honest rows that are equal by chance."""

import random
from datetime import date, timedelta

import pytest


def honest(seed, count=400, items=6, most=8):
    dice = random.Random(seed)
    days = sorted(date(2025, 1, 1) + timedelta(dice.randrange(365)) for _ in range(count))
    return [
        f"{day},{dice.choice('ABC')},i{dice.randrange(items)},{dice.randint(1, most)}"
        for day in days
    ]


def table(rows, extra=""):
    return f"date,unit,item,quantity{extra}\n" + "".join(f"{row}\n" for row in rows)


PASTED = {
    "overlap": lambda rows: rows[:250] + rows[220:],
    "sorted since": lambda rows: sorted(rows[:250] + rows[220:]),
    "whole": lambda rows: rows + rows,
    "one unit": lambda rows: sorted(rows + [row for row in rows if ",B," in row]),
    "scattered": lambda rows: sorted(rows + rows[::2]),
}


@pytest.mark.parametrize("how", PASTED)
def test_pasted_rows_with_no_document_number(folder, how):
    rows = list(dict.fromkeys(honest(1, items=30)))
    warning, frame = folder.write(consumption=table(PASTED[how](rows))).cured("consumption")
    assert ("counts twice" in warning.cause, len(frame)) == (True, len(rows))
    assert folder.load(consumption={"repeated_rows": "keep"}).warnings == []


def test_a_pasted_stretch_shows_where_equal_rows_are_common(folder):
    rows = honest(1, count=6000, items=2, most=1)
    (warning,) = folder.write(consumption=table(rows + rows[-600:])).load().warnings
    assert "counts twice" in warning.cause


@pytest.mark.parametrize("shape", [(60, 1, 1), (400, 2, 2), (3000, 6, 8), (6000, 2, 1)])
def test_rows_that_are_equal_by_chance(folder, shape):
    for seed in range(4):
        assert folder.write(consumption=table(honest(seed, *shape))).load().warnings == []


def test_a_line_number_proves_no_repeat(folder):
    rows = [f"{row},10" for row in honest(0, 400, 2, 2)]
    assert folder.write(consumption=table(rows, ",Line")).load().warnings == []


@pytest.mark.parametrize("header", ["Mat. Doc.", "Belegnummer", "Nº documento", "transaction_id"])
def test_a_document_number_tells_a_repeat_from_a_second_issue(folder, header):
    rows = ["2025-01-02,A,x,1,41", "2025-01-02,A,x,1,42", "2025-01-02,A,x,1,41"]
    warning, frame = folder.write(consumption=table(rows, f",{header}")).cured("consumption")
    assert (warning.line, len(frame)) == (4, 2)
    assert folder.write(consumption=table(rows[:2], f",{header}")).load().warnings == []
