"""The page and the report as a user meets them."""

import re

from playwright.sync_api import expect

import beamcli
from tests.support import CASES

CASE = """\
# A comment that must survive: ü 😀
title: <img src=x onerror="document.title='broken'"> & co
units: {length: m, force: kN}
parameters:
  span: {value: 6, min: 3, max: 12}  # so must this one
  q: 10 kN/m
beam: {spans: [span], EI: 2e4, mass_per_length: 0.2}
loads: [{qy: -q, case: <b>D</b>}]
"""


def opened(browser, address, width=1366):
    page = browser.new_page(viewport={"width": width, "height": 800})
    page.goto(address)
    expect(page.locator("#figure svg")).to_be_visible()
    return page


def test_slide_mistake_and_save(browser, serving, tmp_path):
    file = tmp_path / "floor.yaml"
    file.write_text(CASE, encoding="utf-8")
    with serving("floor.yaml") as address:
        page = opened(browser, address)
        tables, text = page.locator("#tables"), page.locator("#text")
        expect(tables).to_contain_text("45")  # qL²/8
        page.get_by_role("slider", name="span").fill("10.5")
        page.get_by_role("spinbutton", name="q kN/m").fill("16")
        expect(tables).to_contain_text("220.5")
        expect(page.locator("#figure")).to_contain_text("220.5")
        page.locator("#figure").press("ArrowRight")
        expect(page.locator("#reading")).to_contain_text("Shear (kN): 82.32 at x (m) = 0.105")
        assert file.read_text(encoding="utf-8") == CASE and page.locator("main img, main b").count() == 0

        good = text.input_value()
        text.fill(good.replace("EI", "EJ"))
        expect(page.locator("#remarks")).to_contain_text("Error in line 7")
        expect(page.locator("#old")).to_be_visible()
        expect(tables).to_contain_text("220.5")
        text.fill(good)
        expect(page.locator("#old")).to_be_hidden()
        text.press("Control+s")
        expect(page.locator("#notice")).to_have_text("Saved.")
        assert file.read_text(encoding="utf-8") == CASE.replace("value: 6", "value: 10.5").replace("10 kN", "16 kN")

        file.write_text(CASE.replace("10 kN", "30 kN"), encoding="utf-8")
        expect(tables).to_contain_text("135")
        text.fill(CASE)
        file.write_text(CASE + "# newer\n", encoding="utf-8")
        page.get_by_role("button", name="Save").click()
        expect(page.locator("#notice")).to_contain_text("another program")
        assert file.read_text(encoding="utf-8").endswith("# newer\n") and text.input_value() == CASE


def test_a_starter_a_film_and_the_report_on_a_tablet(browser, serving, tmp_path):
    with serving() as address:
        page = opened(browser, address, 768)
        page.get_by_role("button", name="frame").click()
        page.get_by_label("Analysis").select_option("modal")
        page.get_by_role("button", name="Play").click()
        expect(page.get_by_alt_text("Animation")).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= 768
        with page.expect_download(timeout=60_000) as download:
            page.get_by_role("button", name="Download report").click()
        assert "Natural modes" in download.value.path().read_text(encoding="utf-8")
        assert list(tmp_path.iterdir()) == []
        page.get_by_role("button", name="Save").click()
        expect(page.locator("#notice")).to_have_text("Saved.")
        assert "Portal frame" in (tmp_path / "case.yaml").read_text(encoding="utf-8")


def test_a_newer_request_cancels_a_long_run(browser, serving, tmp_path):
    (tmp_path / "floor.yaml").write_text(CASE, encoding="utf-8")
    with serving("floor.yaml") as address:
        page = opened(browser, address)
        page.locator("#text").fill(CASE + "analysis: {type: newmark, dt: 1e-4, duration: 300}\nmesh: {elements: 2000}")
        expect(page.get_by_role("progressbar")).to_be_visible()
        page.locator("#text").fill(CASE.replace("10 kN", "30 kN"))
        expect(page.locator("#tables")).to_contain_text("135")


def test_the_report_prints_without_scripts_or_cut_figures(browser, tmp_path):
    beamcli.report(CASES / "frames/three_bays.yaml", tmp_path)
    page, requests = browser.new_page(java_script_enabled=False), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((tmp_path / "report.html").as_uri())
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 680, "height": 900})  # the 180 mm between the margins of A4
    boxes = [box for part in page.locator("figure, table").all() if (box := part.bounding_box())]
    assert len(requests) == 1 and max(box["x"] + box["width"] for box in boxes) <= 681
    assert max(figure.bounding_box()["height"] for figure in page.locator("svg").all()) < 247 * 96 / 25.4  # Letter
    for paper in ("A4", "Letter"):
        assert 4 <= len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) <= 12
