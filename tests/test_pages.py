"""The map and the report in a real browser."""

import shutil
import threading
import urllib.error
import urllib.request
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright
from support import block, box, parcel
from test_exposure import zones_file

import dasy_db

NASTY = "</script><img src=x onerror=alert(1)>{{ 7 * 7 }}"


@pytest.fixture(scope="module")
def town(new_site):
    site = new_site()
    lots = [parcel(name, 0, wkt=box(50 * n, width=50)) for n, name in enumerate([NASTY, "next"])]
    flats = [parcel(f"flat{n}", 0, wkt=box(100)) for n in range(4)]
    site.run(lots + flats, [block("A", 7, 0), block("B", 10, 100)])
    site.zones = zones_file(site, [(NASTY, box(0, width=60))])
    return site


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        flags = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]
        yield playwright.chromium.launch(executable_path=program, args=flags)


@pytest.fixture(scope="module")
def served(town):
    with dasy_db.map_server(town.settings(), zones=town.zones, by="kind", port=0) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@contextmanager
def opened(browser, url):
    """A page, which must make no error and no request to anywhere else."""
    page, faults = browser.new_page(), []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on("request", lambda r: r.url.startswith((url, "blob:", "data:")) or faults.append(r.url))
    page.goto(url)
    expect(page.locator("#legend")).to_contain_text("People on the parcel", timeout=60_000)
    page.wait_for_function("map.loaded()")
    yield page
    assert faults == []
    page.close()


def click(site, page, x, y=50):
    query = "select st_x(p), st_y(p) from st_transform(st_centroid(%s::geometry), 4326) as p"
    at = page.evaluate(
        "place => map.project(place)", list(site.rows(query, ["SRID=3071;" + box(x, y, 1, 1)])[0])
    )
    page.locator("#map canvas").click(position=at)


def test_the_map_explains_a_parcel_and_counts_a_drawn_area(town, browser, served):
    with opened(browser, served.url) as page:
        details = page.locator("#details")
        click(town, page, 25)
        expect(details).to_contain_text(f"Parcel {NASTY} has 3.50 people.")
        (printed,) = dasy_db.explain(NASTY, town.settings())
        assert details.locator("p").all_text_contents() == [*printed, f"Zone: {NASTY}"]
        click(town, page, 150)
        expect(details).to_contain_text("4 parcels share this place, with 10 people.")

        page.select_option("#measure", "Coefficient: RES")
        page.wait_for_function("map.loaded()")
        click(town, page, 150)
        expect(details).to_contain_text("People per RES parcel: 2.7.")

        page.click("#draw")
        for corner in ((55, 20), (190, 20), (190, 80), (55, 80)):
            click(town, page, *corner)
        page.click("#draw")
        expect(details).to_contain_text("13.5 people live in this area.")


def test_the_report_stands_alone(town, browser):
    town.dasy("report", "--zones", town.zones, "--by", "kind", "--title", NASTY)
    with opened(browser, (town.folder / "report.html").as_uri()) as page:
        expect(page.locator("h1")).to_have_text(NASTY)
        assert page.locator("#exposure td").all_inner_texts()[:2] == [NASTY, "4"]
        click(town, page, 75)
        expect(page.locator("#details")).to_have_text("Parcel next has 3.5 people.")


def test_the_server_answers_to_loopback_names_only(served):
    assert served.server_address[0] == "127.0.0.1"
    request = urllib.request.Request(served.url, headers={"Host": "elsewhere.example"})
    with pytest.raises(urllib.error.HTTPError, match="403"):
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request)
