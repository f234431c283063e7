"""The script that Streamlit runs: the menu. Each page checks the login for itself."""

from pathlib import Path

import streamlit as st

PAGES = {
    "now": "Now",
    "images": "Images",
    "shoreline": "Shoreline",
    "outlook": "Outlook",
    "runup": "Run-up",
    "radar": "Radar",
    "satellite": "Satellite",
    "review": "Review",
    "export": "Export",
    "imports": "Imports",
    "control": "Control",
    "setup": "Set-up",
}

if __name__ == "__main__":
    here = Path(__file__).parent
    st.set_page_config("Strandline", str(here / "icon.svg"), layout="wide")
    st.logo(str(here / "logo.svg"), size="large")
    st.html(here / "style.css")
    guard = f"<script>{(here / 'double_click.js').read_text('utf-8')}</script>"
    st.container(key="script").html(guard, unsafe_allow_javascript=True)
    pages = [st.Page(f"views/{name}.py", title=title) for name, title in PAGES.items()]
    st.navigation(pages, position="top").run()
