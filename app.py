"""Navigation only. Start with `streamlit run app.py`."""

import streamlit as st

from ui import frame

st.set_page_config(page_title="valuenet", layout="wide")

pages = {
    "Start": [
        st.Page("pages/tour.py", title="Tour"),
        st.Page("pages/problem.py", title="Problem"),
    ],
    "Explore": [
        st.Page("pages/networks.py", title="Networks", default=True),
        st.Page("pages/steps.py", title="Step through"),
        st.Page("pages/trace.py", title="Trace an x"),
        st.Page("pages/merge.py", title="Merge by hand"),
        st.Page("pages/space.py", title="State space"),
        st.Page("pages/flow.py", title="Flow"),
    ],
    "Compute": [
        st.Page("pages/bounds.py", title="Bounds"),
        st.Page("pages/solve.py", title="Solve"),
        st.Page("pages/study.py", title="Study"),
    ],
}
frame.show(st.navigation(pages, position="top"))
