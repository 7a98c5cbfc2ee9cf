"""The report in a real browser."""

import shutil

import block_town
import pytest
from feature_cases import VENDOR, feature
from helpers import ROOT, answer, merged, uie, written

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = [pytest.mark.slow, pytest.mark.skipif(BROWSER is None, reason="no Chromium on the PATH")]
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
    case = merged(
        feature("max_build")[1],
        "imports: {grid: {co2: 1, water: 1}}",
        "technologies: {t: {capex: 15, max_build: remove}}",
    )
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
        (["solve"], feature("monthly_peak")[1], "The bill by month"),
        (["solve"], feature("critical_load")[1], "Riding through a blackout"),
        (["stochastic"], VENDOR, "Cost over the scenarios"),
        (["evaluate", "--samples", 20], VENDOR, "What decides between pass and fail"),
        (["sweep", "--scale", "demand.e=2,3"], VENDOR, "Plants and stores side by side"),
    ],
)
def test_each_kind_of_result_has_its_charts(opened, here, command, case, title):
    page = opened(command[0], written(here, case), *command[1:])
    assert title in page.locator("section:has(.js-plotly-plot) h3").all_inner_texts()


COUNCIL = """units: {power: kW, currency: EUR}
time: {steps: 730, step_hours: 12, start: 2025-01-01}
carriers: {heat: {label: warmth}, gas: {co2: 200 g/kWh}}
demand: {heat: 1234}
imports: {gas_main: {carrier: gas, price: 0.1}}
technologies:
  old_boiler: {input: gas, output: {heat: 0.5}, existing: [{capacity: 2000}]}
  new: {label: "=Best boiler", input: gas, output: heat, capex: 1000, lifetime: 10, unit_size: 617}
economics: {discount_rate: 0}
reference: do_nothing
variants: {costly gas: {imports: {gas_main: {price: 0.3}}}, as it is: {technologies: {new: remove}}}
"""


def test_the_first_screen_answers_a_council(opened, here):
    """10,809,840 kWh cost 0.1 each, or 0.2 from the old boiler. The new one adds 123,400 a year."""
    page = opened("solve", written(here, COUNCIL))
    assert page.inner_text(".answer") == "Build 1,230 kW of =Best boiler."
    assert [box.splitlines() for box in page.locator(".figures div").all_inner_texts()] == [
        ["Investment", "1.234 million EUR", "Doing nothing: 0"],
        ["Yearly cost, with capital", "1.204 million EUR", "Doing nothing: 2.162 million (-44 % with this plan)"],
        ["Cost of warmth", "0.1114 EUR per kWh", "Doing nothing: 0.2 (-44 % with this plan)"],
        ["CO2 in a year", "2,162 t", "Doing nothing: 4,324 (-50 % with this plan)"],
    ]
    rows = [row.split("\t") for row in page.locator("section:has-text('The assets') tr").all_inner_texts()]
    assert rows[1:] == [
        ["old boiler", "2,000", "-", "0", "0", "0", "-"],
        ["=Best boiler", "1,230", "2", "1,230,000", "10,800,000", "8,760", "100 % of warmth"],
    ]
    before, closing = page.inner_text("main").split("How the answer was found and checked")
    assert ("highs" in before, "highs" in closing, "Water" in before) == (False, True, False)


def test_a_charts_data_is_saved_with_its_dates_and_no_formula(opened, here):
    page = opened("solve", written(here, COUNCIL))
    with page.expect_download() as saving:
        page.click("section:has-text('A summer week') button")
    lines = saving.value.path().read_text(encoding="utf-8-sig").splitlines()
    assert (len(lines), lines[1]) == (1 + 2 * 14, '"\'=Best boiler","2025-07-15 00:00:00",1234')


def test_variants_stand_side_by_side_with_what_changes(opened, here):
    page = opened("sweep", written(here, COUNCIL))
    assert page.locator("section:has-text('What changes') tr").all_inner_texts()[1:] == [
        "costly gas\timport price of gas main is 0.3 in place of 0.1",
        "as it is\twithout =Best boiler",
        "do_nothing\twithout =Best boiler",
    ]


def test_the_page_fits_a_phone(opened, here):
    page = opened("solve", written(here, COUNCIL))
    page.set_viewport_size({"width": 390, "height": 800})
    page.reload()
    page.wait_for_selector("body[data-ready]")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_the_assumptions_name_the_source_of_a_library_entry(opened, here):
    from_library = merged(COUNCIL, "technologies: {new: {use: gas_boiler, output: remove, capex: remove}}")
    page = opened("solve", written(here, from_library))
    assert "Danish Energy Agency" in page.inner_text("section:has-text('What could be built')")


STORED = """time: {steps: 2, step_hours: 4380}
carriers: {heat: }
demand: {heat: 1}
imports: {main: {carrier: heat, price: {hour: [0, 1]}}}
storage: {pit: {carrier: heat, capex: 7, energy_capex: 0.25, lifetime: 1}}
economics: {discount_rate: 0}
"""


def test_a_store_is_shown_with_its_energy_and_what_that_costs(opened, here):
    """The dear half of the year is served from the store: 1 MW for 4,380 hours."""
    page = opened("solve", written(here, STORED))
    assert page.inner_text(".answer") == "Build 1 MW (4,380 MWh) of pit."
    rows = page.locator("section:has-text('What could be built') tr").all_inner_texts()
    assert rows[1].split("\t")[:3] == ["pit", "7", "0.25"]


def test_an_alternative_is_not_taken_for_a_run_that_missed_its_gap(opened, here):
    """The least cost is 1,102, and 10 % more is 1,212.2. A MW less of the store costs 3,278 more."""
    command = ("alternatives", written(here, STORED), "--within", 0.1)
    assert answer(*command)["warnings"] == []
    page = opened(*command)
    assert "They cost from 1,102 to 1,212" in page.inner_text("main > .answer")
    assert page.locator("section:has-text('Musts and choices') tr").nth(1).inner_text().startswith("pit\ta must\t0.966")
    page.select_option("h2 select", "2")
    assert "above its gap" not in page.inner_text("main")


def test_a_design_under_a_limit_claims_to_be_the_cheapest_only_within_it(opened, here):
    page = opened("solve", written(here, COUNCIL), "--set", "limits.co2=3000")
    assert "On these assumptions and within the limits set, no plan costs less." in page.inner_text(".design")


def test_how_scenarios_were_made_is_left_to_the_closing_section(opened, here):
    page = opened("stochastic", written(here, VENDOR))
    before, closing = page.inner_text("main").split("How the answer was found and checked")
    assert "Over these scenarios, no plan costs less. The figures are means" in before
    assert ("blocks" in before, "blocks" in closing) == (False, True)


def test_the_map_steps_through_the_years_and_zooms(opened, here):
    page = opened("solve", written(here, block_town.CASE, block_town.FILES))
    assert page.inner_text(".answer").startswith("1 of 2 buildings gets district heat from 2026.")
    assert "pipe: 1 building" in page.inner_text(".map-legend")

    def at_the_school():
        """Point at the school, and return the tip and the colour there."""
        find = """canvas => {
            const { map } = canvas, shape = map.ground.buildings.decoded[0];
            map.draw();
            const [x, y] = [map.pixelX(shape.west + 10), map.pixelY(shape.south + 10)];
            const copy = new OffscreenCanvas(1, 1).getContext("2d");
            copy.drawImage(canvas, -Math.round(x), -Math.round(y));
            return [x, y, [...copy.getImageData(0, 0, 1, 1).data]];
        }"""
        x, y, colour = page.eval_on_selector(".map canvas", find)
        page.hover(".map canvas", position={"x": x, "y": y})
        return page.inner_text(".tip").splitlines()[0], colour

    tip, piped = at_the_school()
    assert tip == "school: pipe, 350,000 kWh a year"
    page.fill("input[name=map-year]", "0")
    page.click("button[title='Zoom out']")
    tip, own = at_the_school()
    assert (tip, own != piped) == ("school: heat pump, 350,000 kWh a year", True)
    page.select_option("select[name=show]", "Heat density by block")
    assert at_the_school()[0].endswith(" MWh/ha")
    assert page.evaluate("window.hacked") is None


def test_the_report_of_a_sweep_maps_the_grades(opened, here):
    case = written(here, block_town.CASE, block_town.FILES)
    page = opened("sweep", case, "--vary", "imports.waste.price=0.01,0.03,0.04,0.5", "--jobs", "1")
    assert page.locator(".map-legend").first.inner_text().startswith("very likely suitable: 1 area")
    assert page.evaluate("report.grounds.length") == 1
