"""A result beside the profile that it was made from: for its first line, its warning and its report."""

from weakref import WeakKeyDictionary

from epa.analysis.fidelity import Fidelity, described, expected
from epa.arcs.endorsed import Endorsed, dataset_of
from epa.io.profiles import Profile
from epa.twins.observed import Observed
from epa.twins.statistics.rows import Basis, Fitted

_KNOWN: WeakKeyDictionary[Endorsed, Fidelity] = WeakKeyDictionary()


def fitted_part(network: Endorsed) -> Fitted:
    if network.profile is None:
        return "pattern"
    return "everything" if "like" in network.graph.origin else "skills"


def likeness_of(network: Endorsed) -> Fidelity | None:
    """Return the network beside its profile, if it has one and is whole."""
    if not isinstance(network.profile, Profile) or network.as_of is not None:
        return None
    if network not in _KNOWN:
        targets = network.profile.targets
        columns = tuple(column for column in targets.columns if not column.hidden and network.attributes)
        nodes = targets.nodes, network.graph.n_nodes
        basis = Basis(network.skills, targets.sizes[targets.layout.skills], columns, nodes, targets.noisy)
        real = expected(targets, basis)
        made = described(Observed(dataset_of(network), columns), basis, only=real)
        _KNOWN[network] = Fidelity(
            skills=network.skills, fitted=fitted_part(network), basis=basis, structures=(real, made)
        )
    return _KNOWN[network]


def headline(likeness: Fidelity) -> str:
    profile = "what the noisy profile suggests" if likeness.basis.private else "the profile's"
    return f"{likeness.tally(unfitted=False)} statistics are close to {profile}."


def shortfall(network: Endorsed, likeness: Fidelity) -> str | None:
    """Return a warning, if the twin was cut short or misses a fitted statistic."""
    cause = {"time_limit": "the time limit cut the twin short", "interrupted": "the twin was interrupted"}
    why, misses = cause.get(network.result.stop_reason), "; ".join(likeness.misses)
    if not misses:
        return why and f"{why}, so it may be less like the real network than it could be"
    return f"{why}, and it misses its profile: {misses}" if why else f"the twin misses its profile: {misses}"
