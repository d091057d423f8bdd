import pytest

from decomp_core import Case, InputError, load, simulate, solve
from support import ROOT, two_weeks

METHODS = ["auto", "extensive", "benders", "sampled"]


def uncertain(*flows, **sections):
    openings = [{"probability": 1 / len(flows), "flows": {"Dam": flow}} for flow in flows]
    return Case(two_weeks(inflows={"stages": [{}, openings]}, **sections))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["everything_stages", "everything_tree"])
def test_a_policy_repeats_its_optimum_on_its_own_inflows(name, method, tmp_path):
    case = load(next((ROOT / "tests" / "conformance").rglob(f"{name}.yaml")))
    trained = solve(case, method=method, gap=1e-9)
    trained.write(tmp_path, report=False)
    result = simulate(case, tmp_path)
    assert (result.status, result.summary["iterations"]) == ("optimal", 0)
    assert result.objective == pytest.approx(trained.objective, rel=1e-5)


@pytest.mark.parametrize("method", METHODS)
def test_a_policy_is_not_trained_again_on_other_inflows(method):
    # Trained on drought, it saves all the water. In a flood that is wasted, and 100 MW of gas in week 1 with it.
    result = simulate(uncertain(300, 400), solve(uncertain(0, 10), method=method))
    assert result.objective == pytest.approx(168 * 150 * 100)
    assert solve(uncertain(300, 400)).objective == pytest.approx(168 * 50 * 100)


def test_a_path_that_the_policy_cannot_meet_is_named_and_priced_without_penalty():
    limit = {"min_outflow": {"plants": {"Dam": [0, 80]}}}
    result = simulate(uncertain(30, 300, **limit), solve(uncertain(300, 400, **limit), method="benders"))
    (breach,) = result.table("violations")
    assert (result.status, breach["section"], breach["amount"]) == ("violations", "min_outflow", pytest.approx(50))
    assert result.objective == pytest.approx(168 * (50 * 100 + 0.5 * 120 * 200))


def test_inflows_that_the_policy_took_as_known_are_warned_of():
    assert "as known in advance" in simulate(uncertain(0, 10), solve(Case(two_weeks()))).warnings[0]


def test_a_policy_of_another_system_is_refused():
    other = two_weeks(inflows={"stages": [{}, [{"probability": 0.5}] * 2]})
    other["hydros"] = {"Other": other["hydros"]["Dam"]}
    with pytest.raises(InputError, match="no state of this case"):
        simulate(Case(other), solve(uncertain(0, 10)))
