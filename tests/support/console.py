"""Drives the console in a browser, and keeps what must never happen in one."""

from urllib.parse import urlsplit

from playwright.sync_api import expect

# The deadline only stops a hang; it times nothing.
PATIENCE = 30_000
expect.set_options(timeout=PATIENCE)
# Refusals that the pages expect. How many there are depends on the speed of the typing.
_ROUTINE = (
    ("/v1/portfolio/risk", 404),  # The book has no result yet.
    ("/v1/quotes/preview", 422),  # Terms are priced as they are typed, unfinished ones too.
)


class Console:
    def __init__(self, page, url):
        self.page, self.url = page, url
        self.faults, self._refusals, self._key = [], 0, None
        page.set_default_timeout(PATIENCE)
        page.on("console", self._hear)
        page.on("pageerror", lambda error: self.faults.append(error.stack))
        page.on("dialog", lambda dialog: (self.faults.append("a script ran"), dialog.dismiss()))
        page.on("request", self._watch)

    def _hear(self, message):
        path = urlsplit(message.location["url"]).path
        if any(
            path.endswith(route) and f" {status} " in message.text for route, status in _ROUTINE
        ):
            return
        if self._refusals and "responded with a status of 4" in message.text:
            self._refusals -= 1
        elif message.type in ("error", "warning"):
            self.faults.append(f"{message.text} ({message.location['url']})")

    def _watch(self, request):
        if not request.url.removeprefix("blob:").startswith(f"{self.url}/"):
            self.faults.append(f"a request left the server: {request.url}")

    def forget(self):
        self.faults, self._refusals = [], 0

    def allow_refusal(self, times=1):
        """Chromium logs every 4xx answer as an error."""
        self._refusals += times

    def sign_out(self):
        if self._key:
            self.press("Sign out")
        elif self.page.url == "about:blank":
            self.page.goto(self.url)
        self._key = None
        self.page.locator(".entrance").wait_for()
        return self

    def sign_in(self, key):
        if key == self._key:
            return self
        self.sign_out()._key = key
        self.field("Key").fill(key)
        self.page.keyboard.press("Enter")
        self.page.locator(".shell h1").wait_for()
        return self.settled()

    def open(self, path):
        self.page.evaluate(
            """path => new Promise(done => {
                if (location.hash === path) return done();
                addEventListener("hashchange", () => done(), {once: true});
                location.hash = path;
            })""",
            f"#/{path}",
        )
        return self.settled()

    def settled(self):
        expect(self.page.locator("[aria-busy=true]")).to_have_count(0)
        return self

    def field(self, label):
        return self.page.get_by_label(label, exact=True)

    def choose(self, label, text):
        """Picks the first option that holds `text`."""
        field = self.field(label)
        field.select_option(field.locator("option", has_text=text).first.get_attribute("value"))

    def control(self, name):
        page = self.page.locator("body")
        named = {"name": name, "exact": True}
        return page.get_by_role("button", **named).or_(page.get_by_role("link", **named))

    def press(self, name):
        """By keyboard."""
        self.control(name).last.press("Enter")

    def unfold(self, title):
        self.page.locator("summary", has_text=title).press("Enter")

    def shows(self, selector, text):
        expect(self.page.locator(selector).filter(has_text=text).first).to_be_visible()
        return self.settled()

    def error_at(self, label):
        """The field's own description, as a screen reader would give it."""
        field = self.field(label)
        expect(field).to_have_attribute("aria-invalid", "true")
        return self.page.locator(f"#{field.get_attribute('aria-describedby').split()[0]}")

    @property
    def current_id(self):
        return self.page.url.rpartition("/")[2]
