"""A problem whose names would be read as HTML or LaTeX if they were not escaped."""

from dataclasses import replace

import valuenet.core as vn

NAMES = ["</script><b>", r"\input{x}$%&#_^~", "é ≥ 中"]
ODD = replace(vn.read("symmetry"), x=[{"name": name} for name in NAMES], name="</title><i>")
