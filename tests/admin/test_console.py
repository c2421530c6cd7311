"""The console in headless Chromium."""

import shutil

import pytest
from playwright.async_api import async_playwright, expect

from support.processes import Server, primebook

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="no Chromium on the PATH")


@pytest.fixture
def server(tmp_path):
    with Server(tmp_path, "--clock", "manual") as running:
        yield running


@pytest.fixture
async def page(server):
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=CHROMIUM)
        page, faults = await browser.new_page(), []
        expect.set_options(timeout=60_000)
        page.set_default_timeout(60_000)
        page.on("pageerror", faults.append)
        page.on("request", lambda request: server.ready["admin"] in request.url or faults.append(request.url))
        yield page
        await browser.close()
    assert not faults


def trade(server, text):
    primebook("member", "--address", server.ready["gateway"], "--ais", server.ready["ais"], input=text, check=True)


async def test_an_auction_is_watched_opened_and_exported(server, page):
    await page.goto(server.ready["console"])
    trade(server, "order A customer sell 5 1.05\nprime P buy 50 1.05\nwait 20\nrespond R broker sell 40 1.05")
    await expect(page.locator("#chain tbody tr").first).to_contain_text("PRIME")
    await expect(page.locator("#ladder")).to_contain_text("5 customer")
    await expect(page.locator("#auctions")).to_contain_text("80 ms left")
    server.admin("step", 80)
    await page.locator("#auctions tr.pick").click()
    await expect(page.locator("#auction .lane").first).to_contain_text("20 ms · filled 25")
    await expect(page.locator("#auction .blocks span")).to_have_text(["5", "20", "25"])
    await expect(page.locator("#auction .steps")).to_contain_text("40% of 50, no other participant")
    async with page.expect_download() as download:
        await page.get_by_text("Export scenario").click()
    rerun = primebook("run", await (await download.value).path())
    assert (rerun.returncode, rerun.stdout.count("= trade")) == (0, 3)


async def test_what_if_runs_presets_and_edits_and_keeps_text_as_text(server, page):
    await page.goto(server.ready["console"].partition("#")[0])
    await page.get_by_label("Admin token").fill("DEMO")
    await page.get_by_role("button", name="Open").click()
    await page.get_by_role("button", name="What if").click()
    await expect(page.locator("#results .blocks span")).to_have_text(["5", "10", "5"])
    await expect(page.locator("#preset option")).to_have_count(9)
    await page.get_by_label("Scenario", exact=True).fill(
        "prime A buy 50 1.05\nrespond <img/src=x> mm sell 50 1.04\nwait 100"
    )
    await page.get_by_role("button", name="Run").click()
    await expect(page.locator("#results .steps")).to_contain_text("<img/src=x>")
    await page.get_by_label("Scenario", exact=True).fill("prime A buy")
    await page.get_by_role("button", name="Run").click()
    await expect(page.locator("#results")).to_contain_text("scenario:1: SIZE is missing")


async def test_a_members_orders_and_positions(server, page):
    await page.goto(server.ready["console"])
    trade(server, "order A customer buy 10 1.05\norder B firm sell 4 1.05")
    await page.get_by_role("button", name="Members").click()
    await page.locator("#mpid").select_option("BR01")
    await expect(page.locator("#orders tbody td")).to_contain_text(["XYZ", "buy", "1.05", "10", "6"])
    await expect(page.locator("#positions tbody td")).to_contain_text(["XYZ", "0", "4", "4"])
