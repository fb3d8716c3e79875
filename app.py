"""The app's entry point, which only sets up the menu. Start it with `streamlit run app.py`."""

import streamlit as st

from ui import frame

st.set_page_config(page_title="valuenet", layout="wide")
frame.show(st.navigation(frame.pages(), position="top"))
