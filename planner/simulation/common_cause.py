"""`correlation` as a process in time, so that common failures arrive one by one at their own rate.

At any one moment a shard is in each variant with that variant's chance. Drawing the variant once for a run gives the
right mean, but puts all common failures into a few runs. So every variant gets a history of its own, time is cut into
episodes, and each episode draws which history holds. This thins each variant's outages without cutting them short.
"""

from collections.abc import Sequence

import numpy as np

from planner.simulation.arrays import Floats, Ints, Random
from planner.simulation.degradation import Degradations, edges, from_steps


def thinned(
    histories: Sequence[Degradations],
    chances: Floats,
    common_failures: Ints,
    anchors: Ints,
    variant_at_anchor: Ints,
    random: Random,
) -> Degradations:
    """One history out of those of the variants. The episode that holds a row's anchor keeps the variant given for it.

    An episode ends when no variant is degraded. It also ends at `common_failures`, the moments at which those start
    and end, since a large shard may never be intact.
    """
    histories = [each.disjoint() for each in histories]
    intact, moments = histories[0].intact, edges(histories, common_failures, anchors)
    levels = np.array([each.at(moments) for each in histories])
    calm = (levels == intact).all(axis=0)
    begins = calm | np.roll(calm, 1)
    begins[np.searchsorted(moments, common_failures)] = True
    episode = np.cumsum(begins)
    variant = random.choice(len(chances), episode[-1] + 1, p=chances)
    variant[episode[np.searchsorted(moments, anchors)]] = variant_at_anchor
    return from_steps(intact, moments, levels[variant[episode], np.arange(len(moments))])
