"""Reading and using a page that Streamlit's test runner has run."""


def words(app):
    assert not app.exception
    return " ".join(element.value for element in app.text)


def press(app, label):
    return next(button for button in app.button if button.label == label).click().run()


def field(app, label):
    kinds = (app.text_input, app.number_input, app.selectbox, app.checkbox, app.toggle)
    kinds += (app.date_input, app.datetime_input, app.text_area, app.multiselect)
    return next(each for kind in kinds for each in kind if each.label == label)


def upload(app, path, place=0):
    return app.file_uploader[place].set_value((path.name, path.read_bytes(), "text/plain")).run()


def tiles(app):
    return {tile.label: tile.value for tile in app.metric}


def is_enabled(app, label):
    return not next(button for button in app.button if button.label == label).disabled
