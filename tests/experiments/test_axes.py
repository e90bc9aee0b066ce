import re

import pytest
from matplotlib.figure import Figure

from epa.experiments.axes import log_axis


@pytest.mark.parametrize(
    ("values", "form"),
    [([850, 1300], r"\d{3}|1,\d{3}"), ([0.006, 0.009], r"0\.0\d+"), ([0, 1e-5, 0.01], r"0|1e-\d")],
)
def test_the_labels_of_one_axis_have_one_form(values, form):
    axes = Figure().subplots()
    log_axis(axes, "x", values)
    labels = [label.get_text() for label in axes.get_xticklabels()]
    assert len(labels) > 3 and all(re.fullmatch(form, label) for label in labels)
