"""The practice questions about the current problem, their worksheet, and a variant of the problem
for each student.
"""

from __future__ import annotations

import re
from dataclasses import asdict
from typing import Any

import streamlit as st

from core import InputError, Problem, read, samples
from core.figures.screens.statement import statement
from core.lessons.questions import Question, questions
from core.lessons.variants import MOST_SEED, is_variant, name_and_seed, variant
from core.lessons.worksheet import sheet_and_key

from . import advice, handouts, jobs, links, picture, state, student_work


def show(problem: Problem) -> None:
    left, right = st.columns([1, 3], gap="medium")
    left.html(statement(problem, in_full=True))
    with right:
        asked = jobs.result("Making the questions", questions, problem)
        if asked is None:
            return
        _ask(asked, student_work.stamp_of(problem))
    with left:
        with st.container(horizontal=True, gap="xsmall"):
            sheet, key = sheet_and_key(problem, asked)
            handouts.button("Worksheet", sheet, problem, "worksheet.html")
            handouts.button("Answer key", key, problem, "worksheet-key.html")
        _offer_a_variant(problem)


def _ask(asked: list[Question], stamp: str) -> None:
    """Show the questions, filled in with what the student has entered so far.

    `web/questions.js` describes the format of those entries.
    """

    def save(report: dict[str, Any]) -> None:
        work = report["work"] if any(report["work"]) else []
        student_work.write("answers", report["stamp"], "_".join(work))

    counts = [len(question.blanks) + len(question.options) + 1 for question in asked]
    with st.container():
        text = student_work.read("answers", stamp)
        if text and text.count("_") + 1 != sum(counts):
            student_work.report_damage("answers", stamp)
            text = ""
    texts = iter(text.split("_"))
    content = [
        asdict(question) | {"stamp": stamp, "work": [next(texts, "") for _ in range(count)]}
        for question, count in zip(asked, counts, strict=True)
    ]
    picture.questions(content, save)


def _offer_a_variant(problem: Problem) -> None:
    """Draw an input for a random seed, and a button that loads that seed's variant of the problem.

    A variant has the same size but other numbers. It is made from the original problem if that is
    known, so that a seed gives everyone the same variant.
    """
    session = st.session_state
    with st.container():
        original = _original_of(problem)
    seed = _seed()
    advice.warn_of_rewriting(problem, "Generating a problem from a seed")
    if st.button("Generate from this seed"):
        session.wanted_variant = original, seed
    if session.get("wanted_variant") == (original, seed):
        job = jobs.start(variant, original, seed)
        if jobs.follow([job], "Generating a problem"):
            del session.wanted_variant
            if job.result is not None:
                state.load(job.result)
                session.originals.add(original)
                st.rerun()


def _original_of(problem: Problem) -> Problem:
    """Return the problem from which a random seed generated this one, or else `problem` itself.

    The page's URL holds the original problem. The session also remembers earlier originals, which
    are needed after an Undo.
    """
    session, named = st.session_state, name_and_seed(problem)
    known = session.setdefault("originals", set())
    if named and named[0] in samples():
        known.add(read(named[0]))
    is_damaged = False
    try:
        if session.original:
            known.add(links.problem_of(session.original))
    except InputError:
        message = "The original problem in this link is damaged or cut short."
        advice.offer(message, {"Go on without it": {"original": ""}}, warning=True)
        is_damaged = True
    original = next((each for each in known if is_variant(problem, each)), None)
    token = links.token_for(original) if original else None
    if session.original != (token or "") and not is_damaged:
        session.original = token or ""
        st.rerun()
    if named and original is None:
        st.warning(
            "This problem has been edited, or the original that it came from is not known. A seed "
            "now changes the coefficients of this problem, so you will not get the problem that "
            "the same seed gives for the original."
        )
    return original or problem


def _seed() -> int:
    """Draw the input for the random seed, and return the seed. The URL stores the seed as text."""
    session = st.session_state

    def changed() -> None:
        session.seed = str(session.seed_box)

    is_valid = re.fullmatch("[0-9]{1,10}", session.seed) and int(session.seed) <= MOST_SEED
    session.seed_box = int(session.seed if is_valid else state.TEXTS["seed"])
    about = "Each seed gives a problem of the same size with other numbers."
    seed = st.number_input("Seed", 0, MOST_SEED, key="seed_box", on_change=changed, help=about)
    if not is_valid:
        st.warning(f"The seed in this link is not an integer from 0 to {MOST_SEED:,}.")
    return int(seed)
