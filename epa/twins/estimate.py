"""Turn a profile's measurements into targets that can all hold. Only this step deals with noise."""

import numpy as np

from epa.errors import InputError, require_number
from epa.model.dataset import Attribute, Dataset
from epa.model.graph import Graph
from epa.twins.noise.queries import Setting
from epa.twins.observed import Observed
from epa.twins.profile import MAX_COUNT, Measured
from epa.twins.statistics.listing import STATISTICS
from epa.twins.targets import Targets


def estimate(profile: Measured) -> Targets:
    """Return the targets, or refuse a profile that no measuring could have given."""
    noisy = profile.privacy is not None
    targets = Targets(
        nodes=profile.nodes,
        directed=profile.directed,
        skills=profile.skills,
        columns=profile.columns,
        noisy=noisy,
        source=profile.source,
    )
    if noisy:
        require_answers(profile)
    for statistic in STATISTICS:
        (statistic.denoise if noisy else statistic.estimate)(profile, targets)
    return targets


def require_answers(profile: Measured) -> None:
    """Check a private profile. An answer's shape is the same for every network, so any small one gives it."""
    attributes = tuple(Attribute(column.name, np.full(2, np.nan)) for column in profile.columns)
    graph, held = Graph([(0, 1)], 2, directed=profile.directed), np.zeros((2, len(profile.skills)), bool)
    blank = Observed(Dataset(graph, profile.skills, held, attributes), profile.columns)
    for step in (step for statistic in STATISTICS for step in statistic.queries(profile)):
        if isinstance(step, Setting):
            require_number(step.name, profile.settings.get(step.name), step.low, step.high, whole=True)
        elif step.name not in profile:  # it may be older than the query; a statistic that needs it says so
            continue
        elif not (np.abs(profile.shaped(step.name, np.shape(step.answer(blank, profile)))) < MAX_COUNT).all():
            raise InputError(f"{step.name} has an entry that is no count with noise")
        else:
            require_number(f"the noise of {step.name}", profile.noise(step.name), 0, MAX_COUNT, strict=True)
    if profile.settings["nodes"] != profile.nodes:
        raise InputError(f"nodes is {profile.nodes:,}, but its settings say {profile.settings['nodes']:,}")
