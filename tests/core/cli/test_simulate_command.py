import pytest

from support import rows, run, summary


def test_a_saved_policy_runs_on_inflows_that_it_has_not_seen(case_file, tmp_path):
    openings = [{"probability": 0.5, "flows": {"Dam": flow}} for flow in (0, 20)]
    case = case_file(inflows={"stages": [{"Dam": 0}, openings]})
    assert run("solve", case, "--out", "trained", "--no-report", cwd=tmp_path).returncode == 0
    (tmp_path / "wet.csv").write_text("stage,probability,Dam\n1,1,0\n2,1,100\n")
    done = run(
        "simulate", case, "--policy", "trained", "--set", "inflows={file: wet.csv}", "--out", "wet", cwd=tmp_path
    )
    assert done.returncode == 0
    # The policy still keeps its water for week 2; knowing of the rain, it would have used half in week 1.
    assert [float(row["generation"]) for row in rows(tmp_path / "wet", "thermals")] == pytest.approx([150, 0])
    assert summary(tmp_path / "wet")["objective"] == pytest.approx(168 * 150 * 100)
    assert (tmp_path / "wet" / "report.html").is_file()
