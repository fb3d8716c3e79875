import streamlit as st

from core import read
from core.figures.screens.statement import statement
from ui import controls, grids, state
from ui.tour import STOPS


def move(by: int) -> None:
    st.session_state.stop = min(max(st.session_state.stop + by, 0), len(STOPS) - 1)


state.problem()
number = st.session_state.stop
stop, problem = STOPS[number], read(STOPS[number].sample)
text, figure = st.columns([2, 3], gap="large")
with text:
    controls.heading(stop.title, named=False)
    st.progress((number + 1) / len(STOPS), f"Stop {number + 1} of {len(STOPS)}")
    with st.container(horizontal=True):
        st.button("← Previous stop", on_click=move, args=(-1,), disabled=number == 0)
        if stop is not STOPS[-1]:
            st.button("Next stop →", on_click=move, args=(1,), type="primary")
        elif st.button("Type your problem →", type="primary"):
            grids.start_blank()
            st.switch_page("pages/problem.py")
    st.markdown(stop.text)
    if st.button(f"Explore the sample *{stop.sample}* yourself →", type="tertiary"):
        state.load(problem)
        st.switch_page(f"pages/{stop.page}.py")
    if number > 0:  # the first stop's figure is the problem itself
        st.html(statement(problem))
with figure:
    stop.figure(problem)
