"""A benchmark's report.html, and its tables, figures and traces as files."""

import base64
import io

from matplotlib import rc_context

from epa.experiments.bench import figures as bench_figures
from epa.experiments.bench import ranking
from epa.experiments.bench.comparison import Benchmark
from epa.experiments.bench.ioh import write_ioh
from epa.experiments.bench.runlog import rules_in_words
from epa.experiments.bench.tables import tables_of, write_tables
from epa.experiments.budgets import GRACE_IN_WORDS
from epa.experiments.folders import Views
from epa.experiments.tables import number
from epa.report.page import embedded, figure_style, write_page

_PAGES = ["convergence", *(f"convergence-{page}" for page in range(2, bench_figures.MAX_PAGES + 1))]


def write_report(benchmark: Benchmark, views: Views) -> None:
    tables = tables_of(benchmark)
    write_tables(benchmark, tables, views)
    write_ioh(benchmark, views)
    figures = _write_figures(benchmark, views)
    with views.updating("report.html") as path:
        write_page(
            path,
            "bench.html",
            own=True,
            benchmark=benchmark,
            tables=tables,
            figures=figures,
            pages=[figures[name] for name in _PAGES if name in figures],
            budget=rules_in_words(benchmark.setup["stop"]),
            friedman=ranking.friedman_p(benchmark.logs),
            failures=benchmark.failures.to_dict("records"),
            versions=list(dict.fromkeys(tuple(row["versions"].items()) for row in benchmark.rows)),
            max_panels=bench_figures.MAX_PANELS,
            grace=GRACE_IN_WORDS,
            number=number,
            rules_in_words=rules_in_words,
        )


def _write_figures(benchmark: Benchmark, views: Views) -> dict[str, str]:
    """Write each figure as SVG and PDF, and return it as the page embeds it."""
    solved, ranked = benchmark.runs["delta"].notna().any(), len(benchmark.solvers) > 1 and len(benchmark.logs)
    embeddings = {}
    with figure_style(), rc_context({"pdf.fonttype": 42}):  # publishers refuse Type 3 fonts
        figures = {"ranks": bench_figures.mean_ranks(benchmark)} if solved and ranked else {}
        if solved:
            figures["ecdf"] = bench_figures.ecdf(benchmark)
            figures |= dict(zip(_PAGES, bench_figures.convergence_pages(benchmark), strict=False))
        for name in "ranks", "ecdf", *_PAGES:
            svg, pdf = f"figures/{name}.svg", f"figures/{name}.pdf"
            if name not in figures:
                views.remove(svg, pdf)
                continue
            figure, drawn = figures[name], io.BytesIO()
            embeddings[name] = embedded(figure)
            views.write(svg, base64.b64decode(embeddings[name].partition(",")[2]))
            figure.set_layout_engine("none")  # the first drawing has laid it out
            figure.savefig(drawn, format="pdf", metadata={"CreationDate": None})
            views.write(pdf, drawn.getvalue())
    return embeddings
