"""The `decompose` strategy."""

from helpers import near, run


def test_decomposition_leaves_no_capacity_that_never_runs():
    case = {
        "time": {"steps": 8, "step_hours": 1095},
        "carriers": {"e": None},
        "demand": {"e": {"hour": [*range(1, 9)]}},
    }
    plant = {"output": "e", "lifetime": 1}
    case["technologies"] = {"base": plant | {"capex": 5000}, "peak": plant | {"capex": 10, "variable_om": 2}}
    result = run(case, strategy="decompose", gap=0.5).result
    assert result["capacity"].values.ravel() == near(result["output"].max("hour").values.ravel())
