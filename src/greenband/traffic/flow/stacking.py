"""Several of the model's graphs as one, so that one sweep computes them all."""

from collections.abc import Sequence

import numpy as np

from greenband.traffic.flow.tables import NONE, Network

_REFERENCES = {
    "nodes": ("approach", "neighbour"),
    "inputs": ("first_input", "last_input"),
    "readers": ("first_reader", "last_reader"),
}


def stacked(parts: Sequence[Network]) -> Network:
    """No traffic passes between the parts. Signals of the same number share their timing."""
    nodes, inputs, readers = [], [], []
    before = dict.fromkeys(_REFERENCES, 0)
    for part in parts:
        nodes.append(part.nodes.copy())
        inputs.append(part.inputs + np.array([before["nodes"], 0]))
        readers.append(part.readers + before["nodes"])
        for table, columns in _REFERENCES.items():
            for column in columns:
                nodes[-1][column] += before[table] * (part.nodes[column] != NONE)
            before[table] += len(getattr(part, table))
    return Network(
        np.concatenate(nodes, dtype=parts[0].nodes.dtype),
        np.concatenate(inputs),
        np.concatenate(readers),
        parts[0].behaviour,
        any(part.has_loops for part in parts),
    )
