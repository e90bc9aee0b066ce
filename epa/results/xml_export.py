"""GraphML and GEXF, written in blocks so that size does not matter.

A network without skills has no endorsements, so its own edges are written in their place.
"""

import logging
import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import repeat
from pathlib import Path
from typing import NamedTuple

import numpy as np

from epa.arcs.endorsed import Endorsed
from epa.arcs.measures import Arcs, blocks
from epa.errors import InputError
from epa.model.times import Times
from epa.results.columns import attribute_column
from epa.results.conversion import titles_of
from epa.results.names import labels_of
from epa.spelling import option

log = logging.getLogger("epa")

_EDGES_PER_WRITE = 1 << 16  # a few megabytes of text
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPES = {ord(char): f"&#{ord(char)};" for char in '&<>"\t\n\r'}  # a parser would change plain white space
_NAME_TOKEN = re.compile(r"[\w.:-]+")  # about what GraphML's schema allows as an id
_VALUE_TYPES = {"whole": "long", "number": "double", "date": "string", "datetime": "string"}
# NetworkX cannot read GEXF's own "dateTime", so datetimes go on the timeline as seconds since 1970.
_GEXF_TIME_FORMATS = {"whole": "integer", "number": "double", "date": "date", "datetime": "double"}


class Selection(NamedTuple):
    """What to export of a network."""

    network: Endorsed
    skill: str | None
    arcs: Arcs  # all endorsements, or those for `skill`
    times: Times | None  # of `arcs`
    numbered_ids: bool

    @property
    def link_times(self) -> Times | None:
        return self.times if self.network.skills else self.network.graph.times

    @property
    def direction(self) -> str:
        return "directed" if self.network.skills or self.network.graph.directed else "undirected"


def write_graphml(path: Path, chosen: Selection) -> None:
    network, times = chosen.network, chosen.link_times
    names, ids = _names_and_ids(chosen)
    keys = [
        '<key id="skill" for="edge" attr.name="skill" attr.type="string"/>\n',
        '<key id="name" for="node" attr.name="name" attr.type="string"/>\n',  # igraph ignores the ids
        *_attribute_keys(network, ["name"], '<key id="a{}" for="node" attr.name="{}" attr.type="{}"/>\n'),
    ]
    data = '<data key="skill">{3}</data>' if network.skills else ""
    if times is not None:
        keys.append(f'<key id="time" for="edge" attr.name="time" attr.type="{_VALUE_TYPES[times.unit]}"/>\n')
        data += '<data key="time">{4}</data>'
    values = _attribute_values(network, '<data key="a{}">{}</data>')
    _write(
        path,
        ['<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n', *keys],
        [f'<graph edgedefault="{chosen.direction}">\n'],
        map('<node id="{}"><data key="name">{}</data>{}</node>\n'.format, ids, names, values),
        _links(
            chosen, ids, f'<edge id="e{{0}}" source="{{1}}" target="{{2}}">{data}</edge>\n', Times.to_list
        ),
        ["</graph>\n</graphml>\n"],
    )
    if not all(map(_NAME_TOKEN.fullmatch, ids)):
        log.info(
            "Some names have spaces or signs that strict GraphML readers, such as JGraphT, refuse in an id; "
            f"for those, export with {option('numbered_ids', True)}."
        )


def write_gexf(path: Path, chosen: Selection) -> None:
    network, times = chosen.network, chosen.link_times
    names, ids = _names_and_ids(chosen)
    mode, edge_keys = 'mode="static"', '<attribute id="skill" title="skill" type="string"/>'
    # Gephi merges parallel edges unless their `kind` differs, which came with GEXF 1.3.
    marks, values = (' kind="{3}"', '<attvalue for="skill" value="{3}"/>') if network.skills else ("", "")
    if times is not None:
        mode = f'mode="dynamic" timeformat="{_GEXF_TIME_FORMATS[times.unit]}"'
        edge_keys += f'<attribute id="time" title="time" type="{_VALUE_TYPES[times.unit]}"/>'
        marks, values = marks + ' start="{5}"', values + '<attvalue for="time" value="{4}"/>'
    edge = '<edge id="{0}" source="{1}" target="{2}"' + marks + f">{_attvalues(values)}</edge>\n"
    keys = _attribute_keys(network, ["label", "start"], '<attribute id="a{}" title="{}" type="{}"/>')
    described = map(_attvalues, _attribute_values(network, '<attvalue for="a{}" value="{}"/>'))
    _write(
        path,
        [
            '<gexf xmlns="http://gexf.net/1.3" version="1.3">\n',
            f'<graph defaultedgetype="{chosen.direction}" {mode}>\n',
            f'<attributes class="edge">{edge_keys}</attributes>\n',
            f'<attributes class="node">{"".join(keys)}</attributes>\n' if keys else "",
            "<nodes>\n",
        ],
        map('<node id="{}" label="{}"{}>{}</node>\n'.format, ids, names, _node_starts(network), described),
        ["</nodes>\n<edges>\n"],
        _links(chosen, ids, edge, Times.to_list, _on_timeline),
        ["</edges>\n</graph>\n</gexf>\n"],
    )


def _attvalues(values: str) -> str:
    return f"<attvalues>{values}</attvalues>" if values else ""


def _on_timeline(times: Times) -> Sequence[object]:
    return times.values.tolist() if times.unit == "datetime" else times.to_list()


def _node_starts(network: Endorsed) -> Iterable[str]:
    graph = network.graph
    if graph.times is None or (network.skills and network.times is None):
        return repeat("")
    known = np.isfinite(graph.arrivals)
    starts = _on_timeline(Times(np.where(known, graph.arrivals, 0), graph.times.unit))
    return (f' start="{start}"' if is_known else "" for start, is_known in zip(starts, known, strict=True))


def _write(path: Path, *parts: Iterable[str]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write('<?xml version="1.0" encoding="UTF-8"?>\n')
        for part in parts:
            file.writelines(part)


def _names_and_ids(chosen: Selection) -> tuple[list[str], list[str]]:
    names = _escaped(labels_of(chosen.network.graph.names))
    return names, [f"n{node}" for node in range(len(names))] if chosen.numbered_ids else names


def _attribute_keys(network: Endorsed, reserved: list[str], template: str) -> list[str]:
    """Fill in `template` with each attribute's number, title and type."""
    titles = _escaped(titles_of(network.attributes, reserved))
    types = ["double" if attribute.categories is None else "string" for attribute in network.attributes]
    return list(map(template.format, range(len(titles)), titles, types))


def _attribute_values(network: Endorsed, template: str) -> Iterator[str]:
    """Yield a text for each node: `template` with the number and the value of each attribute that it has."""
    columns = [attribute_column(one, _escaped(one.categories or ())) for one in network.attributes]
    for block in blocks(network.graph.n_nodes, _EDGES_PER_WRITE):
        values = (column[block].to_pylist() for column in columns)
        for _, *row in zip(network.graph.names[block], *values, strict=True):
            yield "".join(template.format(key, value) for key, value in enumerate(row) if value is not None)


def _links(
    chosen: Selection, ids: list[str], template: str, *time_forms: Callable[[Times], Sequence[object]]
) -> Iterator[str]:
    """Fill in `template` with each link's number, source, target and skill, and its time in each form."""
    skills, arcs, times = _escaped(chosen.network.skills), chosen.arcs, chosen.link_times
    source, target = (arcs.endorser, arcs.endorsee) if skills else chosen.network.graph.edges.T
    for block in blocks(len(source), _EDGES_PER_WRITE):
        ends = (map(ids.__getitem__, end[block].tolist()) for end in (source, target))
        named = map(skills.__getitem__, arcs.skill[block].tolist()) if skills else repeat("")
        moments = [] if times is None else [form(times.take(block)) for form in time_forms]
        yield "".join(map(template.format, range(block.start, block.stop), *ends, named, *moments))


def _escaped(names: Sequence[Hashable]) -> list[str]:
    texts = list(map(str, names))
    if odd := next(filter(_NOT_IN_XML.search, texts), None):
        raise InputError(f"XML cannot hold a character in the name {odd!r}; export to parquet")
    return [text.translate(_ESCAPES) for text in texts]
