"""Time the building of exact networks for 10 to 1,000 followers.

    python -m benchmarks.followers

Each follower takes its favourite among the offers that the leader shows it. With 30 offers, a
follower has 2^30 states. The time is proportional to the number of followers. The recorded times
were measured while the machine ran at half its usual speed.
"""

import random
from timeit import default_timer

import valuenet.core as vn
from benchmarks.common import header, line
from valuenet.core.network.settling import exact_networks
from valuenet.core.processes.clock import NEVER
from valuenet.core.rewriting.forms import form_of
from valuenet.core.rewriting.separate import parts_of


def menus(followers: int, offers: int, tastes: int) -> vn.Problem:
    """Return a problem in which each follower takes its favourite of the offers shown, or none.

    The followers have `tastes` different objectives.
    """
    lines = ["leader", "min 0"]
    lines += [f"x{k}_1, ..., x{k}_{offers} binary" for k in range(followers)]
    for k in range(followers):
        gains = random.Random(k % tastes).sample(range(1, 1000), offers)
        lines += ["follower", "max " + " + ".join(f"{g} y{k}_{j}" for j, g in enumerate(gains, 1))]
        lines += [f"y{k}_{j} <= x{k}_{j}" for j in range(1, offers + 1)]
        lines += [f"y{k}_1 + ... + y{k}_{offers} <= 1", f"y{k}_1, ..., y{k}_{offers} continuous"]
    return vn.parse("\n".join(lines))


def building(problem: vn.Problem) -> tuple[float, int]:
    """Return the seconds needed to build all followers' exact networks, and their largest width."""
    start = default_timer()
    networks = exact_networks(parts_of(form_of(problem)), None, NEVER, all_or_none=True)
    assert len(networks) == len(problem.followers)
    return default_timer() - start, max(max(network.widths) for network in networks.values())


def main() -> None:
    header("followers", "offers each", "widest layer", "all different: s", "all alike: s")
    for followers, offers in ((10, 10), (100, 10), (1000, 10), (10, 30)):
        seconds, width = building(menus(followers, offers, tastes=followers))
        alike, _ = building(menus(followers, offers, tastes=1))
        line(f"{followers:,}", offers, width, f"{seconds:.2f}", f"{alike:.2f}")


if __name__ == "__main__":
    main()
