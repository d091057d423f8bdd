"""The registry as a stranger's plugin meets it."""

from types import ModuleType

import pytest

from decomp_core import Case, PluginError, hookimpl, keys, solve
from support import two_weeks

METHODS = ["extensive", "benders", "sampled"]


def with_plugin(build, data=None, **hooks):
    module = ModuleType("extra")
    module.schema = hookimpl(lambda: keys.fields("A test.", {}))
    for name, function in {"build_stage": build, **hooks}.items():
        setattr(module, name, hookimpl(function))
    return Case((data or two_weeks()) | {"extra": {}}, plugins=[module])


def four_stages():
    either = [{"probability": 0.5, "flows": {"Dam": flow}} for flow in (0, 0.001)]
    thermals = {"Gas": {"subsystem": "SE", "max": 150, "cost": 100}}
    data = two_weeks(stages=[1] * 4, thermals=thermals, inflows={"stages": [{}, either, either, either]})
    data["hydros"]["Dam"]["max_turbined"] = 0
    return data


@pytest.mark.parametrize("method", METHODS)
def test_a_variable_read_three_stages_later_is_state(method):
    def build(stage):
        ordered = stage.add_variables("extra.order", ["Ship"], unit="MW")  # with no upper bound
        stage.add_cost(stage.integral(40 * ordered))
        if earlier := stage.earlier(3):
            used = stage.add_variables("extra.used", ["Ship"], unit="MW")
            stage.add_limits("extra.cargo", ["Ship"], used - earlier.variable("extra.order"), upper=0, unit="MW")
            stage.add_to("power", ["SE"], used)

    result = solve(with_plugin(build, four_stages()), method=method, gap=1e-9)
    assert result.objective == pytest.approx(150 * (3 * 100 + 40))


@pytest.mark.parametrize("method", METHODS)
def test_a_cost_may_fall_on_an_earlier_decision(method):
    def build(stage):
        if earlier := stage.earlier(2):
            stage.add_cost(10 * earlier.variable("thermals.generation"))

    result = solve(with_plugin(build, four_stages()), method=method, gap=1e-9)
    assert result.objective == pytest.approx(150 * (4 * 100 + 2 * 10))
    assert sorted(set(result.table("nodes")["cost"].round(6))) == [15_000, 16_500]


@pytest.mark.parametrize("method", METHODS)
def test_lazy_rows_give_the_answer_of_eager_ones(method):
    def limiting(lazy):
        def build(stage):
            gas = stage.variable("thermals.generation", ["Gas"] * 3) + 0.01 * stage.variable("hydros.volume")
            stage.add_limits("extra.cap", ["Gas"] * 3, gas, upper=[500, 120, 300], unit="MW", lazy=lazy)

        return solve(with_plugin(build, four_stages()), method=method, gap=1e-9).objective

    assert limiting(True) == pytest.approx(limiting(False))
    assert limiting(True) == pytest.approx(4 * (120 * 100 + 30 * 1000))


def circular(stage):
    stage.add_to("extra.total", ["A"], stage.add_total("extra.total", ["A"], unit="MW"))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda stage: stage.variable("hydros.volme"), "did you mean 'hydros.volume'"),
        (lambda stage: stage.add_to("power", ["South"], 1), "'power' has no 'South'"),
        (lambda stage: stage.add_to("water", ["Dam"], stage.variable("hydros.spilled")), "stage.volume_of"),
        (lambda stage: stage.add_variables("hydros.mine", ["A"], unit="MW"), "the plugin's own name"),
        (lambda stage: stage.report("hydros", "hydro", ["Dam"], x=1), "already written by"),
        (lambda stage: stage.add_cost(stage.variable("hydros.volume") * float("nan")), "not a number"),
        (circular, "in terms of itself"),
    ],
)
def test_a_misuse_is_explained(build, message):
    with pytest.raises(PluginError, match=message):
        solve(with_plugin(build))


def test_scaling_a_parameter_that_no_plugin_offers_is_not_ignored():
    case = with_plugin(lambda: None, adjust_stage=lambda stage: stage.scale("thermals.maximum", ["Gas"], 0.5))
    with pytest.raises(PluginError, match=r"did you mean 'thermals\.max'"):
        solve(case)
