"""The switches of bench/ablation.py keep up with the solver."""

import runpy

from helpers import ROOT, near, run
from problems import far_plant


def test_with_every_technique_switched_off_the_optimum_stays(all_wide, request):
    techniques, case = runpy.run_path(str(ROOT / "bench" / "techniques.py")), far_plant({"hour": [2, 6]})
    for name in techniques["SWITCHES"]:
        (switch := techniques["switched"](name, is_off=True)).start()
        request.addfinalizer(switch.stop)
    case["technologies"]["plant"]["unit_size"] = 5
    for strategy in ("round", "decompose"):
        assert run(case, strategy=strategy, gap=1e-6).value == near(100 * 10 + 7 * 6)
