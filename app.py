"""Navigation only. Start with `streamlit run app.py`."""

import streamlit as st

from ui import frame

TITLES = {
    "tour": "Tour",
    "problem": "Problem",
    "networks": "Networks",
    "steps": "Step through",
    "trace": "Trace an x",
    "merge": "Merge by hand",
    "space": "State space",
    "flow": "Flow",
    "bounds": "Bounds",
    "solve": "Solve",
    "study": "Study",
}

st.set_page_config(page_title="valuenet", layout="wide")
pages = [
    st.Page(f"pages/{name}.py", title=title, default=name == "networks")
    for name, title in TITLES.items()
]
frame.show(st.navigation(pages, position="top"))
