"""The targets that the solver benchmarks share. All have W = 1."""

from pathlib import Path

import numpy as np

import epa

REAL_NETWORKS = {"facebook": "Facebook", "blogcatalog": "BlogCatalog", "deezer": "Deezer"}
TAGS = {"bibtex": "Bibtex", "cal500": "CAL500", "delicious": "Delicious"}


def unweighted(graph, target):
    return epa.EPA(graph, target, np.ones(np.shape(target)))


def planted(nodes, skills, frequencies, clusters=0, seed=1):
    problem = epa.planted(epa.grow(nodes=nodes, seed=1), skills, frequencies, clusters=clusters, seed=seed)
    return unweighted(problem.graph, problem.target)


def files_of(folder, name):
    """Return the graph's and the people's file of a real network."""
    return Path(folder, f"{name}-edges.txt.gz"), Path(folder, f"{name}-skills.csv.gz")


def real(folder):
    """The two surveys, and each network for which `folder` has NAME-edges.txt.gz and NAME-skills.csv.gz."""
    for name, title in REAL_NETWORKS.items() if folder else ():
        graph = epa.read_graph(Path(folder, f"{name}-edges.txt.gz"))
        yield (
            title,
            unweighted(graph, epa.measure_pattern(Path(folder, f"{name}-skills.csv.gz"), graph=graph)),
        )
    for name, title in {"dataviz-1359": "Dataviz survey", "stackoverflow-87569": "Stack Overflow"}.items():
        problem = epa.load_suite("real")[name].problem
        yield title, unweighted(problem.graph, problem.target)


def tagged(folder):
    """Real sets with hundreds of labels, from NAME.csv.gz (`item,tag`, numbered from 0) in `folder`."""
    for name, title in TAGS.items():
        items, tags = np.loadtxt(Path(folder, f"{name}.csv.gz"), int, delimiter=",", skiprows=1).T
        held = np.zeros((items.max() + 1, tags.max() + 1), bool)
        held[items, tags] = True
        graph = epa.grow(nodes=len(held), seed=1)
        yield title, unweighted(graph, epa.EPA(graph, np.eye(held.shape[1])).pattern(held))


def print_table(header, rows):
    """Print Markdown, each row as soon as it is known."""
    print("\n|", " | ".join(header), "|\n" + "|---" * len(header) + "|")
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)


def size_of(problem):
    return f"{problem.n_nodes:,} × {problem.n_skills:,}"


def shown(delta):
    return f"{delta:.1e}".replace("e-0", "e-") if delta > 1e-25 else "0"


def two_digits(value):
    return np.format_float_positional(value, precision=2, fractional=False, trim="-")
