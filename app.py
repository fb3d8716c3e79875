"""Navigation only. Start with `streamlit run app.py`."""

import streamlit as st

from ui import frame

st.set_page_config(page_title="valuenet", layout="wide")
menu = {
    group: [
        st.Page(f"pages/{name}.py", title=title, default=name == frame.FIRST_PAGE)
        for name, title in pages.items()
    ]
    for group, pages in frame.MENU.items()
}
frame.show(st.navigation(menu, position="top"))
