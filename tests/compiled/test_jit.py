import errno
import importlib
import os
import subprocess
import sys
from pathlib import Path

import numba
import pytest

import epa
from epa.compiled import cache, jit

SOURCES = {
    "__init__": "",
    "constants": "STEP = 1\n",
    "inner": "from epa.compiled.jit import helper\n@helper\ndef twice(x):\n    return 2 * x\n",
    "outer": "from epa.compiled.jit import kernel\nfrom sample.constants import STEP\n"
    "from sample.inner import twice\n@kernel\ndef f(x):\n    return twice(x) + STEP\n",
}
on_tested_numba = pytest.mark.skipif(not jit.TESTED_NUMBA, reason="Numba's own cache is in use")


@pytest.fixture
def fresh_kernel(tmp_path, monkeypatch):
    """Import a small kernel as a new process would."""
    (tmp_path / "sample").mkdir()
    for name, source in SOURCES.items():
        (tmp_path / f"sample/{name}.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def load():
        for name in [name for name in sys.modules if name.partition(".")[0] == "sample"]:
            del sys.modules[name]
            cache._digests.pop(name, None)
        cache.folder_for.cache_clear()
        return importlib.import_module("sample.outer").f

    yield load
    cache.folder_for.cache_clear()


def no_space(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


@on_tested_numba
@pytest.mark.parametrize("size", [0, 100])
def test_a_damaged_cache_is_mended(fresh_kernel, tmp_path, size):
    assert fresh_kernel()(3) == 7
    (file,) = (tmp_path / "cache").rglob("*.nbc")
    file.write_bytes(file.read_bytes()[:size])
    for from_cache in False, True:
        f = fresh_kernel()
        assert f(3) == 7 and bool(f.stats.cache_hits) == from_cache


@on_tested_numba
def test_a_failed_write_is_only_a_warning_and_misleads_no_later_run(fresh_kernel, monkeypatch, caplog):
    assert fresh_kernel()(3) == 7
    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", no_space)
        assert fresh_kernel()(2.5) == 6.0 and "No space left" in caplog.text
    assert fresh_kernel()(2.5) == 6.0


@on_tested_numba
def test_the_code_for_other_types_is_never_run(fresh_kernel, tmp_path):
    f = fresh_kernel()
    assert (f(3), f(2.5)) == (7, 6.0)
    one, other = (tmp_path / "cache").rglob("*.nbc")
    one.write_bytes(other.read_bytes())
    assert (fresh_kernel()(3), fresh_kernel()(2.5)) == (7, 6.0)


def test_an_untested_numba_needs_no_private_part_and_still_caches(fresh_kernel, tmp_path, monkeypatch):
    monkeypatch.setattr(jit, "TESTED_NUMBA", False)
    monkeypatch.delattr("epa.compiled.private_numba", raising=False)
    monkeypatch.setitem(sys.modules, "epa.compiled.private_numba", None)  # so that importing it fails
    for from_cache in False, True:
        f = fresh_kernel()
        assert f(3) == 7 and bool(f.stats.cache_hits) == from_cache
    (tmp_path / "sample/inner.py").write_text(SOURCES["inner"].replace("2 *", "5 *"))
    assert fresh_kernel()(3) == 16


def test_code_with_bounds_checks_is_cached_apart(fresh_kernel, monkeypatch):
    folders = set()
    for checked in 0, 1:
        monkeypatch.setattr(numba.config, "BOUNDSCHECK", checked)
        folders.add(fresh_kernel().stats.cache_path)
    assert len(folders) == 2


def test_where_access_is_denied_a_kernel_runs_without_a_cache(fresh_kernel, monkeypatch):
    def deny(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(os, "mkdir", deny)
    monkeypatch.setattr(jit._notice, "text", jit._notice.text)
    f = fresh_kernel()
    assert f(3) == 7 and f.stats.cache_path is None


def test_a_change_in_an_imported_helper_or_constant_is_compiled(fresh_kernel, tmp_path):
    assert fresh_kernel()(3) == 7
    (tmp_path / "sample/constants.py").write_text("STEP = 2\n")
    assert fresh_kernel()(3) == 8
    (tmp_path / "sample/inner.py").write_text(SOURCES["inner"].replace("2 *", "5 *"))
    assert fresh_kernel()(3) == 17


def test_an_intrinsic_counts_in_the_digest():
    from epa.compiled import masked

    assert cache._inlined(masked.difference_cost, "elsewhere") == cache.digest_of(masked.__name__) != ""


def test_growth_and_arcs_give_the_same_without_compiling():
    job = (
        "epa.generate(nodes=300, solver='late-acceptance', evaluations=600, homophily=1.3, reciprocity=0.5)"
        ".arcs.endorser.tolist()"
    )
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", f"import epa; print({job})"]
    printed = subprocess.check_output(command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, text=True)
    assert printed.strip() == str(eval(job, {"epa": epa}))
