"""The Overview's three networks, its two curves and its editor, and the advanced settings."""

import re

import pytest
from browsing import expect, needs_chromium

pytestmark = [needs_chromium, pytest.mark.xdist_group("first_screen")]


def test_three_networks_names_the_rule_that_it_draws(visitor):
    rule = visitor.page.get_by_role("combobox", name="Budget rule")
    visitor.open("networks?sample=climb")
    visitor.sees("with the rule paper")
    expect(rule).to_be_hidden()
    visitor.page.get_by_text("Advanced", exact=True).click()
    expect(rule).to_have_value("paper")
    visitor.select("Budget rule", "best")
    visitor.sees("with the rule best")
    expect(visitor.page).to_have_url(re.compile("best_here=True"))
    visitor.page.reload()
    visitor.sees("with the rule best")
    visitor.sees("Budget rule: best")
    visitor.select("Budget rule", "paper")
    visitor.sees("with the rule paper")
    expect(visitor.page).not_to_have_url(re.compile("best_here|merge"))
