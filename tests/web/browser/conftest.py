import pytest


@pytest.fixture(scope="package")
def browser():
    from tests.web.browser.driving import BROWSER, sync_api

    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER, args=["--disable-gpu", "--disable-quic"])


def watched(context, address, troubles):
    """No page may throw, break its content security policy, or ask for anything from elsewhere."""
    page, home = context.new_page(), address.partition("?")[0]
    page.on("pageerror", lambda error: troubles.append(error.stack))
    page.on("console", lambda message: "Content Security" in message.text and troubles.append(message.text))
    page.on("request", lambda request: home in request.url or troubles.append(request.url))
    return page


@pytest.fixture
def visit(browser, serve):
    context, troubles = browser.new_context(), []

    def open_page(address, width=1280):
        page = watched(context, address, troubles)
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(address)
        return page

    yield open_page
    context.close()
    assert troubles == []


@pytest.fixture(scope="package")
def shared_tab(browser, shared_client):
    with browser.new_context() as context:
        page = watched(context, shared_client.address, troubles := [])
        page.on("dialog", lambda dialog: dialog.accept())
        yield page, troubles


@pytest.fixture
def show(shared_tab, shared_client):
    """Opens a scenario, or else the blank one, in a tab and on a server that the tests share."""
    (page, troubles), client = shared_tab, shared_client
    home = f"{client.address.partition('?')[0]}{client.token}"

    def open_scenario(text=None, width=1280):
        opened = client.upload("s.yaml", text, "scenario") if text else client.send("open", {"kind": "blank"})
        page.goto(f"{home}/static/icon.svg")
        page.evaluate("entry => sessionStorage.setItem(...entry)", [f"{home}/draft", opened.text])
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(client.address)
        page.locator("#tables .group").first.wait_for()
        return page

    yield open_scenario
    page.unroute_all()
    page.goto(f"{home}/static/icon.svg")
    page.evaluate("() => sessionStorage.clear()")
    found, troubles[:] = troubles[:], []
    assert found == []
