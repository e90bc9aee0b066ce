"""The built-in solvers. Each class loads on first use, with the libraries that it needs."""

import importlib
from typing import Any

BUILT_IN = {
    "auto": "Auto",
    "lagrangian": "Lagrangian",
    "annealing": "Annealing",
    "tabu": "Tabu",
    "sequential": "Sequential",
    "bifurcation": "Bifurcation",
    "whitened": "Whitened",
    "symmetric": "Symmetric",
    "cpsat": "CPSAT",
    "local-search": "LocalSearch",
    "greedy": "Greedy",
    "random": "Random",
    "planned": "Planned",
    "copula": "Copula",
    "late-acceptance": "LateAcceptance",
}
__all__ = list(BUILT_IN.values())


def __getattr__(name: str) -> Any:
    for module, class_name in BUILT_IN.items():
        if class_name == name:
            return getattr(importlib.import_module(f".{module.replace('-', '_')}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
