"""A reader's tab in Chromium, and axe-core's verdict on what it shows."""

import contextlib

from axe_playwright_python.sync_playwright import Axe

_WCAG_21_AA = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"], "resultTypes": ["violations"]}


@contextlib.contextmanager
def tab(chromium, server, javascript=True, also=(), **options):
    """Fails if a script throws, the content security policy blocks anything, or another host is asked.

    `also` has the addresses of other servers of the test.
    """
    faults = []

    def note_request(request):
        if not request.url.startswith(tuple(f"{url}/" for url in (server.url, *also))):
            faults.append(request.url)

    def note_message(message):
        if "Content Security Policy" in message.text:
            faults.append(message.text)

    with chromium.new_context(base_url=server.url, java_script_enabled=javascript, **options) as context:
        context.set_default_timeout(60_000)
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("request", note_request)
        page.on("console", note_message)
        yield page
    assert faults == []


def violations(page):
    """Of WCAG 2.1 AA, each with the elements at fault. The tab needs JavaScript."""
    # Without this, axe fetches the style sheets again, which no page of ours does.
    found = Axe().run(page, options={**_WCAG_21_AA, "preload": False}).response["violations"]
    return {violation["id"]: [node["html"] for node in violation["nodes"]] for violation in found}
