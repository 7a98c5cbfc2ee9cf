"""The report in a real browser."""

import shutil

import pytest
from feature_cases import VENDOR, feature
from helpers import ROOT, answer, uie, written

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = pytest.mark.skipif(BROWSER is None, reason="no Chromium on the PATH")
EVIL = "</script><script>window.hacked=1</script><img src=x onerror=window.hacked=1><a href=//x.invalid>a</a>"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER, args=QUIET)


@pytest.fixture
def opened(browser, here):
    """Opens the report of a command's result, and fails on any error or request."""
    page, trouble = browser.new_page(), []
    page.on("console", lambda message: message.type in ("error", "warning") and trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.on("request", lambda request: request.url.startswith(("file:", "data:")) or trouble.append(request.url))

    def open_report(*command):
        assert uie("report", answer(*command)["file"], "--out", "r.html").exit_code == 0
        page.goto((here / "r.html").as_uri())
        page.wait_for_selector("body[data-ready]")
        return page

    yield open_report
    page.close()
    assert trouble == []


def traces(page, selector):
    return page.eval_on_selector(selector, "plot => Object.fromEntries(plot.data.map(t => [t.name, t.y]))")


def test_the_controls_choose_what_is_drawn(opened):
    page = opened("solve", ROOT / "uie_cli" / "case" / "starter" / "starter.yaml")
    assert page.inner_text(".answer").startswith("Build ")
    page.select_option("select[name=carrier]", "heat")
    page.select_option("select[name=region]", "homes")
    assert traces(page, ".balance")["Demand"] == [3, 6, 4.5, 4, 5.5, 4]
    page.select_option("select[name=season]", "summer")
    page.select_option("select[name=region]", "All regions")
    drawn = traces(page, ".balance")
    assert drawn.pop("Demand") == pytest.approx([2.1] * 6)
    assert [sum(step) for step in zip(*drawn.values(), strict=True)] == pytest.approx([2.1] * 6, abs=1e-4)


def test_names_stay_text(opened, here):
    case = {
        "name": EVIL,
        "units": {"currency": EVIL},
        "time": {"steps": 1, "seasons": {EVIL: 1}},
        "regions": [EVIL, "b"],
    }
    case |= {"carriers": {EVIL: {}}, "demand": {EVIL: 1}}
    case["technologies"] = {EVIL: {"output": EVIL, "capex": 1, "lifetime": 1, "regions": ["b"]}}
    case["networks"] = {EVIL + "2": {"carrier": EVIL, "capex": 1, "lifetime": 1, "links": [{"from": "b", "to": EVIL}]}}
    page = opened("solve", written(here, case))
    assert (page.evaluate("window.hacked"), page.inner_text("h1"), page.locator("main img, main a").count()) == (
        None,
        EVIL,
        0,
    )


def test_choosing_a_point_shows_its_design(opened, here):
    case = feature("max_build")[1].replace("price: 10", "price: 10, co2: 1, water: 1").replace("1, max_build: 1", "15")
    page = opened("pareto", written(here, case), "--points", 3)
    page.locator(".scatterlayer .point").nth(2).click(force=True)
    page.wait_for_selector("text=Build 4 MW of t.")
    page.select_option("h2 select", "1")
    assert page.inner_text(".design .answer") == "Build nothing new."


@pytest.mark.parametrize(
    ("command", "case", "title"),
    [
        (["solve"], feature("min_ratio")[1], "True pressures in n"),
        (["solve"], feature("salvage")[1], "Cash flow"),
        (["stochastic"], VENDOR, "Cost over the scenarios"),
        (["evaluate", "--samples", 20], VENDOR, "What decides between pass and fail"),
        (["sweep", "--scale", "demand.e=2,3"], VENDOR, "Plants and stores side by side"),
    ],
)
def test_each_kind_of_result_has_its_charts(opened, here, command, case, title):
    page = opened(command[0], written(here, case), *command[1:])
    assert title in page.locator("section:has(.js-plotly-plot) h3").all_inner_texts()
