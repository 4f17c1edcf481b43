import math
from types import SimpleNamespace

from pgdae_pipeline.pipeline.solving import incumbents
from pgdae_pipeline.pipeline.solving.incumbents import Incumbent, now_and_then


def test_a_log_gets_a_solves_first_news_at_once_and_then_few_lines(monkeypatch):
    lines = []
    watch = now_and_then(lines.append)
    for second, cost, bound in [(0, math.inf, 50), (5, 200, 50), (11, 100, 99), (60, 100, 99)]:
        monkeypatch.setattr(incumbents, "time", SimpleNamespace(monotonic=lambda now=second: now))
        watch([Incumbent("net", "minlp", cost, bound)])
    assert lines == [
        "net by minlp: no plan yet, bound 50.00",
        "net by minlp: cost 100.00, gap 1.000%",
    ]
