"""Renew the records of the built-in suites, and their [known] tables: fingerprints, deltas and proofs.

    python benchmarks/best_known.py [SUITE...] [--instances 'A*'] [--solvers auto,tabu]
                                    [--evaluations 1e8] [--seed 0] [--seeds 1] [--fingerprints]

A record is kept unless it is beaten or its instance has changed. --fingerprints searches nothing.
The solver cpsat can prove the optimum of up to about 8 skills.
"""

import argparse
import math
import time
import tomllib
from fnmatch import fnmatchcase
from itertools import product
from pathlib import Path

import epa
from epa.experiments.suites import recipes
from epa.experiments.suites.records import Record, beats, holders_of, read_record_file, write_record_file
from epa.experiments.suites.suite import fingerprint_of, record_path
from epa.search.spec import split_solvers

INSTANCES = Path(__file__).resolve().parents[1] / "instances"
SEARCHES = "auto,sequential,bifurcation,annealing,tabu,lagrangian,whitened,symmetric"


def has_witness(recipe, problem):
    """Tell whether the target was measured, unrounded, on as many people as the graph has nodes."""
    measured = "skills" in recipe or "counts" in recipe
    return measured and "decimals" not in recipe and recipe.get("people", problem.n_nodes) == problem.n_nodes


def improved(entry, problem, file, options):
    """Search from scratch, so that no record comes from a planted solution, and save any better one."""
    record, stop = read_record_file(file), epa.Stop(evaluations=options.evaluations)
    standing = record.delta if record else math.inf
    for seed, solver in product(range(options.seed, options.seed + options.seeds), options.solvers):
        if entry.get("proved") and not beats(entry["delta"], standing):
            break
        began = time.process_time()
        result = epa.solve(problem, solver, stop=stop, seed=seed)
        delta, seconds = 0.0 if result.exact else result.delta, time.process_time() - began
        print(f"  {solver}: {delta:.3g} in {seconds:.1f} CPU s; record {standing:.3g}", end="; ")
        print(f"lower bound {result.lower_bound:.3g}")
        if beats(delta, standing):
            standing, run = delta, {"solver": solver, "seed": seed, "evaluations": result.evaluations}
            found = {
                "fingerprint": entry["fingerprint"],
                "delta": delta,
                "holders": holders_of(result.holdings),
            }
            write_record_file(file, Record(**found, **run))
        if result.optimal or beats(delta, entry.get("delta", math.inf)):
            entry = entry | {"delta": delta, "proved": result.optimal}
    return entry


def entry_for(path, name, tables, options):
    recipe = recipes.complete(tables["instances"][name], tables.get("defaults", {}))
    problem, file = recipes.build(recipe, INSTANCES), record_path(path, name)
    entry, old = {"fingerprint": fingerprint_of(problem)}, tables["known"].get(name, {})
    if old.get("fingerprint", entry["fingerprint"]) == entry["fingerprint"]:
        entry |= old
    else:
        file.unlink(missing_ok=True)
    if has_witness(recipe, problem):
        entry |= {"delta": 0.0, "proved": True}
    # Outside `hard`, an optimum of 0 is no contest, and needs no record.
    contested = path.stem == "hard" or entry.get("delta") != 0
    return improved(entry, problem, file, options) if contested and not options.fingerprints else entry


def as_toml(value):
    return f'"{value}"' if isinstance(value, str) else repr(value).lower()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*")
    parser.add_argument("--instances", default="*")
    parser.add_argument("--solvers", type=split_solvers, default=SEARCHES)
    parser.add_argument("--evaluations", type=float, default=1e8)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--fingerprints", action="store_true")
    options = parser.parse_args()
    for path in [INSTANCES / f"{name}.toml" for name in options.suites] or sorted(INSTANCES.glob("*.toml")):
        text = path.read_text(encoding="utf-8")
        tables, lines = tomllib.loads(text), []
        for name in tables["instances"]:
            chosen = fnmatchcase(name, options.instances) or name not in tables["known"]
            entry = entry_for(path, name, tables, options) if chosen else tables["known"][name]
            lines.append(f"{name} = {{ {', '.join(f'{key} = {as_toml(entry[key])}' for key in entry)} }}\n")
            if chosen:
                print(path.stem, lines[-1], end="", flush=True)
        path.write_text(text.partition("[known]\n")[0] + "[known]\n" + "".join(lines), encoding="utf-8")


if __name__ == "__main__":
    main()
