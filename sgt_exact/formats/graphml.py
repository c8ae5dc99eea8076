"""Graphs as GraphML, for Gephi, Cytoscape and the like."""

import re

import networkx as nx

from sgt_exact.formats.files import PathLike, atomic_write

_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]")


def save_graphml(graph: nx.Graph, path: PathLike, *, overwrite: bool = False) -> None:
    """Write a graph atomically. Lists become text, and so do characters that XML forbids.

    An edge's `tests` is written like ``0 4``. NetworkX's own `write_graphml` takes the same graphs.
    It writes ``(0, 4)``, and does not escape control characters in labels.
    """
    plain = graph.copy()
    for *_, attributes in [(plain.graph,), *plain.nodes(data=True), *plain.edges(data=True)]:
        for key, value in attributes.items():
            if isinstance(value, tuple | list):
                attributes[key] = " ".join(map(str, value))
            elif isinstance(value, str):
                attributes[key] = _NOT_XML.sub(lambda char: ascii(char[0])[1:-1], value)
    with atomic_write(path, overwrite=overwrite) as stream:
        nx.write_graphml_xml(plain, stream)
