"""Headless Chromium, for reports opened as files or from a server."""

import base64
import io
import json
import os
import shutil
import unicodedata
from contextlib import contextmanager

import pandas as pd
import pytest

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --window-size=1366,900"
)


@contextmanager
def chromium(profile):
    webdriver = pytest.importorskip("selenium.webdriver")
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    driver = shutil.which("chromedriver")
    if not (program and driver):
        pytest.skip("chromium and chromedriver are not both on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in (*FLAGS.split(), f"--user-data-dir={profile}", *["--no-sandbox"] * as_root):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    # With the driver's path given, Selenium looks for none and downloads none.
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        browser.get("about:blank")
        yield browser


def open_report(browser, path, width=1366, view=""):
    from selenium.webdriver.support.wait import WebDriverWait

    metrics = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    faults(browser)
    # From a page at the same address, the browser would only change the part after the #.
    browser.get("about:blank")
    browser.get((path if isinstance(path, str) else path.as_uri()) + view)

    def is_ready(_):
        ready = browser.execute_script("return document.body.dataset.ready")
        assert not (errors := console_errors(browser)), errors
        return ready

    WebDriverWait(browser, 60, 0.05).until(is_ready)


def console_errors(browser):
    return [entry["message"] for entry in browser.get_log("browser") if entry["level"] != "INFO"]


def faults(browser):
    """The console's errors and warnings, and the requests for anything but the page, since last."""
    found, own = console_errors(browser), browser.current_url.partition("#")[0]
    for entry in browser.get_log("performance"):
        event = json.loads(entry["message"])["message"]
        if event["method"] == "Network.requestWillBeSent":
            url = event["params"]["request"]["url"]
            if url != own and not url.startswith(("data:", "blob:", "about:")):
                found.append(url)
    return found


def numbers(texts):
    return [float(text.replace(",", "")) for text in texts]


class Page:
    """A report in the browser."""

    def __init__(self, browser, path):
        self.browser, self.path = browser, path

    def open(self, width=1366, analyst=False, view=""):
        open_report(self.browser, self.path, width, view)
        if analyst:
            self.find("summary")[0].click()
            self.wait(lambda: self.texts("#why-title") != [""])

    def reopen(self, change, width=1366):
        """Make a change, wait for it to reach the address, and open that address afresh."""
        change()
        self.browser.execute_async_script("setTimeout(arguments[0], 2 * ADDRESS_DELAY)")
        self.open(width, view="#" + self.browser.current_url.partition("#")[2])

    def press(self, *keys):
        from selenium.webdriver import ActionChains

        ActionChains(self.browser).send_keys(*keys).perform()

    def tab_to(self, name):
        for _ in range(40):
            self.press("\t")
            if self.browser.execute_script("return document.activeElement.id") == name:
                return
        pytest.fail(f"the Tab key does not reach {name}")

    def fill(self, name, text):
        """Put a text into the box with this id."""
        script = """const box = document.getElementById(arguments[0]);
            box.value = arguments[1] ?? "";
            box.dispatchEvent(new Event("input"));"""
        self.browser.execute_script(script, name, text)

    def number(self, selector):
        """The figure in a box."""
        return numbers([self.find(selector)[0].get_property("value")])[0]

    def printed(self):
        """The text of each page on A4, with single spaces."""
        pypdf = pytest.importorskip("pypdf")
        paper = {"paperWidth": 8.27, "paperHeight": 11.69}
        data = base64.b64decode(self.browser.execute_cdp_cmd("Page.printToPDF", paper)["data"])
        pages = pypdf.PdfReader(io.BytesIO(data)).pages
        texts = (unicodedata.normalize("NFKC", each.extract_text()) for each in pages)
        return [" ".join(text.split()) for text in texts]

    def wait(self, condition):
        from selenium.webdriver.support.wait import WebDriverWait

        return WebDriverWait(self.browser, 30, 0.02).until(lambda _: condition())

    def click(self, node):
        """A click after a moment's hover, which Plotly needs."""
        from selenium.webdriver import ActionChains

        self.browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", node)
        ActionChains(self.browser).move_to_element(node).pause(0.2).click().perform()

    def limit(self, goal, limits):
        """Set the goal and the limits, and give the objectives of the plan that is then shown."""
        for k, cap in enumerate(limits):
            self.fill(f"limit-{k}", cap)
        script = """const menu = document.getElementById("goal");
            menu.value = arguments[0] ?? "";
            menu.dispatchEvent(new Event("change"));"""
        self.browser.execute_script(script, goal)
        return self.values()

    def values(self):
        script = "return [...document.querySelectorAll(arguments[0])].map((e) => +e.dataset.value)"
        return self.browser.execute_script(script, "#limits .value")

    def download(self, press, name):
        """The table that a button saves."""
        folder = {"behavior": "allow", "downloadPath": str(self.path.parent)}
        self.browser.execute_cdp_cmd("Browser.setDownloadBehavior", folder)
        file = self.path.with_name(name)
        file.unlink(missing_ok=True)
        press()
        self.wait(lambda: file.exists() and file.stat().st_size)
        return pd.read_csv(file, index_col=0)

    def find(self, selector):
        return self.browser.find_elements("css selector", selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map((e) => e.textContent)"
        return self.browser.execute_script(script, selector)

    def slide(self, *positions):
        script = """document.querySelectorAll("#sliders input").forEach((slider, k) => {
            slider.value = arguments[k];
            slider.dispatchEvent(new Event("input"));
        })"""
        self.browser.execute_script(script, *positions)

    def chosen(self):
        (row,) = self.texts("#points [aria-current] button")
        assert self.texts("#pointer") == [f"Plan {row}"]
        centres = [
            (box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
            for box in (self.find("#pointer")[0].rect, self.dot(int(row)).rect)
        ]
        assert centres[0] == pytest.approx(centres[1], abs=3)
        return int(row)

    def dot(self, i):
        script = """return [...document.querySelectorAll("#chart .scatterlayer .point")]
            .find((dot) => dot.__data__.data === arguments[0])"""
        return self.browser.execute_script(script, i)

    def weights(self):
        return json.loads(self.find("#weights-note")[0].get_attribute("data-weights"))
