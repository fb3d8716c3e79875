# What type checkers and editors see of the names in public.py.

from .api import approximate_network as approximate_network
from .api import bound as bound
from .api import check as check
from .api import reduced_network as reduced_network
from .api import smallest_budget as smallest_budget
from .api import state_network as state_network
from .api import sweep as sweep
from .errors import InputError as InputError
from .errors import SolverError as SolverError
from .errors import TooLargeError as TooLargeError
from .exact.solve import solve as solve
from .explorers import explorer as explorer
from .explorers import side_by_side as side_by_side
from .explorers import step_through as step_through
from .formats.files import read as read
from .formats.files import samples as samples
from .formats.files import write as write
from .network.network import Network as Network
from .problem.gridding import gridded as gridded
from .problem.problem import Problem as Problem
from .problem.profile import profile as profile
from .problem.variables import Variable as Variable
from .results import Bound as Bound
from .results import Solution as Solution
from .results import Sweep as Sweep
from .study.generators import generate as generate
