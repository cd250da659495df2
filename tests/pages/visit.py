"""A visitor in Chromium, who finds things as a person does: by label and by role."""

import contextlib
import re
from pathlib import Path

from playwright.sync_api import Error, expect

# Tabs that visitors have left. One that has the scripts compiled opens a page in half the time.
_spare_tabs = []
_CANCEL = """() => {
    const buttons = [...document.querySelectorAll(".run-status:is(.running, .waiting, .no-worker) .cancel")];
    return buttons.map((button) => button.click()).length;
}"""


class Visit:
    def __init__(self, browser, address, width=1440):
        self.address = address
        self.page = _spare_tabs.pop() if _spare_tabs else browser.new_context().new_page()
        self.page.set_viewport_size({"width": width, "height": 900})
        self.page.set_default_timeout(60_000)
        self.faults = []
        self._requests = set()
        self._listeners = {
            "pageerror": lambda error: self.faults.append(str(error)),
            "dialog": lambda dialog: (self.faults.append(f"dialog: {dialog.message}"), dialog.dismiss()),
            "console": self._on_console,
            "request": self._on_request,
            "requestfinished": lambda request: self._requests.discard(request),
            "requestfailed": lambda request: self._requests.discard(request),
        }
        for event, listener in self._listeners.items():
            self.page.on(event, listener)

    def leave(self):
        """Cancels any run, which would slow later tests, and passes the tab on without its cookies."""
        for event, listener in self._listeners.items():
            self.page.remove_listener(event, listener)
        with contextlib.suppress(Error):  # a tab that is closed or stuck is not passed on
            if self.page.evaluate(_CANCEL):
                with contextlib.suppress(Error):
                    self.page.wait_for_event("requestfinished", lambda sent: "/withdraw" in sent.url, timeout=2000)
            self.page.goto("about:blank")
            self.page.mouse.move(0, 0)
            self.page.context.clear_cookies()
            self.page.context.set_offline(False)
            _spare_tabs.append(self.page)

    def open(self, path, finished=True):
        self._requests.clear()
        self.page.goto(self.address + path)
        self.page.wait_for_selector("h1")
        return self.finish() if finished else self

    def settle(self):
        """Wait until the page has stopped asking the server for anything but news of a run."""
        quiet = 0
        for _ in range(1200):
            self.page.wait_for_timeout(100)
            quiet = 0 if self._requests or self._is_busy() else quiet + 1
            if quiet == 5:
                return self
        raise AssertionError("the page never settled")

    def finish(self, state="finished"):
        self.settle()
        expect(self.status).to_have_class(re.compile(f"{state}|finished|failed|refused"), timeout=600_000)
        expect(self.status).to_contain_class(state)
        return self.settle()

    @property
    def status(self):
        return self.page.locator(".run-status").first

    def field(self, label):
        return (
            self.page.get_by_label(label, exact=True).and_(self.page.locator("input, textarea")).locator("visible=true")
        )

    def choose(self, label, option):
        """Pick from a list."""
        field = self.field(label)
        field.click()
        if field.is_editable():
            field.fill(option)
        self.page.get_by_role("option", name=option, exact=True).click()
        return self.settle()

    def enter(self, label, text):
        self.field(label).fill(str(text))
        self.field(label).press("Enter")
        return self.settle()

    def click(self, text):
        """Press a button, tab, segment or fold by its words."""
        self.page.get_by_text(text, exact=True).locator("visible=true").first.click()
        return self.settle()

    def card(self, name):
        return self.page.locator(f'[data-chart="{name}"]')

    def traces(self, name):
        """A drawn chart's traces, by name."""
        plot = self.card(name).locator(".js-plotly-plot")
        return {trace.get("name"): trace for trace in plot.evaluate("plot => JSON.parse(JSON.stringify(plot.data))")}

    def download(self, button):
        """Click, and return the file's name and bytes."""
        with self.page.expect_download() as started:
            button.click()
        return started.value.suggested_filename, Path(started.value.path()).read_bytes()

    def _is_busy(self):
        with contextlib.suppress(Error):  # the page is giving way to another
            return self.page.evaluate("document.querySelector('._dash-loading-callback') !== null")
        return True

    def _on_console(self, message):
        if message.type == "error":
            self.faults.append(message.text)

    def _on_request(self, request):
        if not request.url.startswith((self.address, "data:", "blob:", "file:")):
            self.faults.append(f"called another host: {request.url}")
        if "_dash-" in request.url:
            self._requests.add(request)
