from markdown_it import MarkdownIt

from pgdae_pipeline.report.summary import plan_summary
from tests.report.spares import planned, spares_scenario
from tests.report.studies import case, scenario, solved, timed_out, two_sites


def stored(instance, method="minlp"):
    return solved([scenario("x", instance, (method,))])[0]


def test_a_plan_shows_its_cost_and_open_warehouses():
    summary = plan_summary(stored(two_sites()).result)
    assert "| Total cost | 100.00 |" in summary
    assert "| Near | 1 | 1 | 40.0 | 30.0 | 10.0 |" in summary
    assert "Far" not in summary


def test_items_are_added_up_by_warehouse():
    assert "| Far | 2 | 1 | 100.0 | 60.0 | 40.0 |" in plan_summary(
        planned(spares_scenario()).result
    )


def test_a_time_out_is_not_called_optimal():
    summary = plan_summary(timed_out(stored(two_sites()), bound=90).result)
    assert "feasible, not proved best, gap 10.0000%" in summary
    assert "optimal" not in summary


def test_a_pwl_plan_shows_its_shortfall():
    result = stored(case("relocation"), "pwl1").result
    assert result.shortfall > 1
    assert f"true safety stock | {result.shortfall:,.2f} item units" in plan_summary(result)


def test_no_plan_shows_the_reason():
    summary = plan_summary(stored(case("infeasible_orders")).result)
    assert "| Status | infeasible |" in summary
    assert "| Message |" in summary


def test_names_stay_text():
    name = "a|b <i>*c*</i> [d](e)\n![f](g)"
    summary = plan_summary(stored(two_sites(names=(name, "Far", "A", "B"))).result)
    page = MarkdownIt().enable("table").render(summary)
    assert ">a|b &lt;i&gt;*c*&lt;/i&gt; [d](e) ![f](g)</td>" in page
