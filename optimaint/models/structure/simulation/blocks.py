"""Sets the kernel up for a block of replications."""

from typing import Any

import numpy as np

from optimaint.kernels.memory import aligned
from optimaint.kernels.packs import WIDTH
from optimaint.kernels.records import table
from optimaint.models.structure.chain import FACTORS, chain_of
from optimaint.models.structure.settings import StructureSettings
from optimaint.models.structure.simulation.beliefs import borrowed
from optimaint.models.structure.simulation.groups import Group
from optimaint.models.structure.simulation.kernel import TALLIES, Life, Part, State, live
from optimaint.models.structure.simulation.rules import Year
from optimaint.protocol import Array, Streams


def run(
    settings: StructureSettings, assumed: StructureSettings, rules: Any, streams: Streams
) -> Array:
    """The mean tallies by rule, kind and year. The rules' beliefs follow `assumed`."""
    alike = {"life": settings.life, "bins": settings.bins}
    actual, believed = chain_of(settings), chain_of(assumed.model_copy(update=alike))
    chains = (actual,) if actual is believed else (actual, believed)
    correlated = settings.correlation > 0 or assumed.correlation > 0
    life = table(
        Life,
        1,
        years=settings.life,
        benchmark=settings.benchmark,
        correlated=correlated,
        sees_truth=len(chains) == 1 and (settings.benchmark or not correlated),
        key=streams.generator("findings").integers(2**64, dtype=np.uint64),
        lanes=streams.size,
    )
    state = State(
        life,
        table(Year, 1, life=settings.life, parts=settings.parts),
        table(Part, settings.parts),
        table(Group, settings.parts),
        np.zeros(settings.parts, np.int64),
        aligned((2, FACTORS), np.float32),
        np.zeros((2, settings.spare + 1)),
        aligned((settings.spare + 1, WIDTH), np.float32),
    )
    tallies = np.zeros((len(rules), TALLIES, settings.life))
    with borrowed(chains, settings.parts) as tree:
        live(rules, tree, state, tallies)
    return tallies / streams.size  # type: ignore[no-any-return]
