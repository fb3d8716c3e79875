import streamlit as st

from core import read
from ui import controls, state
from ui.tour import STOPS


def move(by: int) -> None:
    st.session_state.stop += by


state.problem()
number = st.session_state.stop
stop = STOPS[number]
text, figure = st.columns([2, 3], gap="large")
with text:
    controls.heading(stop.title, *stop.terms)
    st.progress((number + 1) / len(STOPS), f"Stop {number + 1} of {len(STOPS)}")
    with st.container(horizontal=True):
        st.button("← Previous stop", on_click=move, args=(-1,), disabled=number == 0)
        st.button(
            "Next stop →", on_click=move, args=(1,), disabled=stop is STOPS[-1], type="primary"
        )
    st.markdown(stop.text)
    if st.button(f"Explore the sample *{stop.sample}* yourself", type="tertiary"):
        state.load(read(stop.sample))
        st.switch_page(f"pages/{stop.page}.py")
with figure:
    stop.figure(read(stop.sample))
