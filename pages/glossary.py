import streamlit as st

from core import glossary
from ui import controls

controls.heading("Glossary", named=False)
st.markdown(
    "On the other pages, each of these terms has a dotted underline where it first appears. "
    "Point at it, or tap it, to see its definition."
)
for section in glossary.SECTIONS:
    st.markdown(f"**{section}**")
    st.markdown(glossary.table_of(section))
