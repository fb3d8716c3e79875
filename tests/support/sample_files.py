"""Small files and problems that several tests of the formats share."""

import random
from dataclasses import replace

from families import random_problem
from helpers import CASES

import valuenet.core as vn
from valuenet.core import formats

MPS = (CASES / "spelled-index.mps").read_text("utf-8")
AUX = (CASES / "spelled-index.aux").read_text("utf-8")
SPELLED = vn.read(CASES / "spelled-index.mps")
TABLE = """kind,name,x1,x2,y1,relation,rhs
owner,,leader,leader,follower,,
leader objective,,1,-2,0.75,max,
follower objective,,,,-1,min,
follower row,café,2.5,,1,<=,3
leader row,,1,1,,>=,1
"""
TABLED = vn.Problem(
    A=[[2.5, 0]], B=[[1]], b=[3], d=[-1], c=[1, -2], p=[0.75], Gx=[[1, 1]], h=[1],
    relations=["<="], leader_sense="max", row_names=["café"], name="t",
)  # fmt: skip
ODD_NAMES = [
    "=1+1",
    "a b",
    "<b>é</b>",
    "'q",
    "-x",
    "$\\{",
    "RHS",
    'a,"b";',
    " pad ",
    "e1",
    "N",
    "7",
]


def pair(mps=MPS, aux=AUX):
    return formats.load({"spelled-index.mps": mps.encode(), "spelled-index.aux": aux.encode()})


def table(text, encoding="utf-8"):
    return formats.load({"t.csv": text.encode(encoding)})


def awkward_problem(seed):
    problem, names = random_problem(seed), iter(random.Random(seed).sample(ODD_NAMES, 8))
    y = [replace(v, name=next(names)) for v in problem.y]
    y[0] = replace(
        y[0], type="continuous", lower=[None, -0.1, -3][seed % 3], upper=[None, -0.05][seed % 2]
    )
    return replace(
        problem,
        x=[replace(v, name=next(names)) for v in problem.x],
        y=y,
        row_names=ODD_NAMES[seed % 9 :][: len(problem.b)],
        name=ODD_NAMES[seed % 12],
        description="Two\nlines, =SUM(A1) ≤ 3",
    )
