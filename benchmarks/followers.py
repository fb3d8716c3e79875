"""Several followers: building from 10 to 1,000 networks."""

import random
from timeit import default_timer

import valuenet.core as vn
from benchmarks.common import header, line
from valuenet.core.network.settling import exact_networks
from valuenet.core.processes.clock import NEVER
from valuenet.core.rewriting.forms import form_of
from valuenet.core.rewriting.separate import parts_of


def menus(drivers: int, offers: int, tastes: int) -> vn.Problem:
    """Each driver takes its favourite of the offers that it is shown, or none."""
    lines = ["leader", "min 0"]
    lines += [f"x{k}_1, ..., x{k}_{offers} binary" for k in range(drivers)]
    for k in range(drivers):
        gains = random.Random(k % tastes).sample(range(1, 1000), offers)
        lines += ["follower", "max " + " + ".join(f"{g} y{k}_{j}" for j, g in enumerate(gains, 1))]
        lines += [f"y{k}_{j} <= x{k}_{j}" for j in range(1, offers + 1)]
        lines += [f"y{k}_1 + ... + y{k}_{offers} <= 1", f"y{k}_1, ..., y{k}_{offers} continuous"]
    return vn.parse("\n".join(lines))


def building(problem: vn.Problem) -> tuple[float, int]:
    """Seconds from the problem to its networks, and their widest layer."""
    start = default_timer()
    networks = exact_networks(parts_of(form_of(problem)), None, NEVER, all_or_none=True)
    assert len(networks) == len(problem.followers)
    return default_timer() - start, max(max(network.widths) for network in networks.values())


def main() -> None:
    header("followers", "offers each", "widest layer", "all different: s", "all alike: s")
    for drivers, offers in ((10, 10), (100, 10), (1000, 10), (10, 30)):
        seconds, width = building(menus(drivers, offers, tastes=drivers))
        alike, _ = building(menus(drivers, offers, tastes=1))
        line(f"{drivers:,}", offers, width, f"{seconds:.2f}", f"{alike:.2f}")


if __name__ == "__main__":
    main()
