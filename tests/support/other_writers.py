"""Writes one model into the current folder with PuLP, Pyomo, python-mip or highspy.

It maximises, has a constant and an unused column, and its leader's row is last by name but first
by place. With the follower's objective max 2 y1 + 3 y2 over the rows cap, its optimum is 40.
"""

import sys

BOUNDS = {"x1": (0, 4), "x2": (0, 100), "y1": (0, 100), "y2": (-2, 5), "unused": (0, 3)}


def model_over(x1, x2, y1, y2, unused):
    rows = {
        "staff": x1 + x2 <= 6,
        "cap1": 2 * x1 - x2 + 2 * y1 + 3 * y2 <= 9,
        "cap2": -x1 + x2 + y1 - y2 >= 1,
        "cap3": x1 + y1 <= 7,
    }
    return 3 * x1 + 4 * y1 - 2 * y2 + 10, rows


def by_pulp():
    import pulp

    model = pulp.LpProblem("m", pulp.LpMaximize)
    objective, rows = model_over(*(model.add_variable(n, *b, "Integer") for n, b in BOUNDS.items()))
    model += objective
    for name, row in rows.items():
        model += row, name
    model.writeMPS("pulp.mps")
    model.writeMPS("pulp-objsense.mps", with_objsense=True)
    model.writeLP("pulp.lp")


def by_pyomo():
    import pyomo.environ as pyomo

    model = pyomo.ConcreteModel()
    for name, bounds in BOUNDS.items():
        model.add_component(name, pyomo.Var(within=pyomo.Integers, bounds=bounds))
    objective, rows = model_over(*map(model.component, BOUNDS))
    model.objective = pyomo.Objective(expr=objective, sense=pyomo.maximize)
    for name, row in rows.items():
        model.add_component(name, pyomo.Constraint(expr=row))
    for file in ("pyomo.mps", "pyomo.lp"):
        model.write(file, io_options={"symbolic_solver_labels": True})


def by_python_mip():
    import mip

    model = mip.Model(solver_name="CBC")
    objective, rows = model_over(*(model.add_var(n, *b, var_type="I") for n, b in BOUNDS.items()))
    model.objective = mip.maximize(objective)
    for name, row in rows.items():
        model.add_constr(row, name)
    model.write("python-mip.mps")
    model.write("python-mip.lp")


def by_highspy():
    import highspy

    model = highspy.Highs()
    objective, rows = model_over(*(model.addIntegral(*b, name=n) for n, b in BOUNDS.items()))
    for name, row in rows.items():
        model.addConstr(row, name=name)
    model.setObjective(objective, highspy.ObjSense.kMaximize)
    model.writeModel("highspy.mps")
    model.writeModel("highspy.lp")


WRITERS = {"pulp": by_pulp, "pyomo": by_pyomo, "python-mip": by_python_mip, "highspy": by_highspy}

if __name__ == "__main__":
    WRITERS[sys.argv[1]]()
