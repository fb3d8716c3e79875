"""Products, ties and several followers, rewritten as the one kind of problem that the paper has.

`forms.py` leads from any problem to the working form of its rewriting.
"""
