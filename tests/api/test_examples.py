"""Each public function has an example in its docstring, and all examples give what they show."""

import doctest
import inspect

import pytest

import valuenet.core as vn


@pytest.mark.parametrize("name", vn.__all__)
def test_the_example_of_a_public_name(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    item, report = getattr(vn, name), []
    examples = [test for test in doctest.DocTestFinder().find(item, globs={}) if test.examples]
    assert examples or inspect.isclass(item)
    runner = doctest.DocTestRunner(
        verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    )
    for example in examples:
        runner.run(example, out=report.append)
    assert not runner.failures, "".join(report)
