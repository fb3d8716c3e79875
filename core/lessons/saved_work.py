"""The fingerprint by which a link ties a student's saved answers and merges to their problem.

`Problem.fingerprint` covers the description too, so rewording a sample would hide the work that
students have saved for it. Each sample therefore has a fixed fingerprint for this purpose.
"""

from __future__ import annotations

from ..formats.files import read
from ..problem.problem import Problem

_SAMPLE_FINGERPRINTS = {
    "bard-linear": "57331da5567fcd6b27d76dbd25057afcda7d97e79f2025dd7fa92cab985cdf3d",
    "camping": "4ca6ad1ff3ce071d96f88cfe5abb2caef1eccfef1fc8a2a64bb494da6b9156f9",
    "climb": "69c39966118116305f2297ee1dcb9f357f68a086dcf11b470ea744a30fbec0c6",
    "continuous": "3fa46735bff0a9629ab22b8f46bee6e99cc2be24baf50f1bb4e6d25b78a1445e",
    "dip": "fb7d545cef9c832614b071e7fad922787fc652adba10ea20da7afd474c51ed4e",
    "knapsack": "8eff69d3a50d1e1c1c6da2a691bf258e9625e415a57b7070447434cf16dfc3b4",
    "long-climb": "56db03789016c422c7dfa565cbb20560aac3551a3d45490727e46c353fe82bf1",
    "merging": "153f3dc8c03375313452a1d55825886a1d39d990c9ba9a018d84eea61bdb9cdd",
    "moore-bard": "e1ac685916bab97067a712be849e70158628960fd0d2ce1c7f2b0cec43ceafd4",
    "shared-van": "c32364472ce5af18892b517f6e64a40a79d4b23bcfa9d64730b4a93c711badc9",
    "smugglers": "7b306edeef5dc23867450388b2082237d6eae840d246974c2b109c3f56a27778",
    "symmetry": "63b6dc29ba98da3e79aed42681b54947ebd81dfd30cccf63ad50c982cd6e9279",
    "three-shops": "cee957ef8a4fc3eec7baba2469f13e4500eb7f02bd1f0a9861c88cb23ca2804b",
    "tolls": "ef09c1e5a6a79fbe78917abf80b6ea3d3fec209f1ca43e9153e0a16b466f1212",
    "weak-indicator": "695d88836141ab0af6937026ffacaca5756e721fc5ec5ddda95a964f4ec3f70d",
    "workshop": "22954f45f511b07f7d22c6defdd889e88d607573408cdfadbca755c8136fc78c",
}
"""The fixed fingerprint of each sample. Delete a sample's entry if you change its numbers."""


def fingerprint_for_saved_work(problem: Problem) -> str:
    """Return the hash that ties a student's saved work to this problem.

    It is `problem.fingerprint`, except that an unchanged built-in sample has a fixed hash.
    """
    name = problem.name
    if name in _SAMPLE_FINGERPRINTS and problem.fingerprint == read(name).fingerprint:
        return _SAMPLE_FINGERPRINTS[name]
    return problem.fingerprint
