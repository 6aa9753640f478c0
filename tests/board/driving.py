"""Helpers that drive the board under Streamlit's AppTest."""

from tests.support.helpers import eventually


def script(page):
    from ui.app import show_board

    show_board(only=page)


def run(app):
    app.run()
    assert not app.exception
    return app


def page_text(app):
    kinds = (app.markdown, app.caption, app.error, app.warning, app.info, app.success, app.code)
    return "\n".join(element.value for kind in kinds for element in kind).replace("\\", "").replace("\u2060", "")


def shows(app, text):
    return eventually(lambda: text in page_text(run(app)))


def widget(app, label):
    kinds = (app.selectbox, app.text_input, app.number_input, app.button, app.time_input, app.checkbox, app.radio)
    (found,) = [element for kind in kinds for element in kind if element.label == label]
    return found


def fill(app, **values):
    for label, value in values.items():
        widget(app, label).set_value(value)
        run(app)


def click(app, label):
    widget(app, label).click()
    return run(app)


def open_menu(app, label):
    """Open a popover that draws its contents only while it is open."""
    (key,) = [
        menu.proto.popover.id.split("-", 2)[2] for menu in app.get("popover") if menu.proto.popover.label == label
    ]
    app.session_state[key] = True
    return run(app)


def act(board, form):
    app = board("Act", actions=True)
    app.segmented_control(key="action").set_value(form)
    return run(app)
