import errno
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import epa
from epa.io.atomic import default_file, require_free_folder, require_writable_file, whole_file, whole_folder
from epa.io.scratch import clear_leftovers, files_in

FROZEN = Path(__file__).parents[1] / "results"
MANIFEST = "manifest.json"
MINE = {"notes.txt": "a week of work", "plots/a.csv": "mine too", "part/mine.txt": "among ours"}
OLD, NEW = {"a.csv": "old", "stale.csv": "old", "part/x.csv": "old"}, {"a.csv": "new", "b.csv": "new"}


def put(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)


def save(folder, files, manifest_name=MANIFEST):
    with whole_folder(folder, force=True, manifest_name=manifest_name) as work:
        put(work, {**files, manifest_name: '{"format_version": 1}'})


def contents(folder, manifest_name=MANIFEST):
    return {name: (folder / name).read_text() for name in files_in(folder) - {manifest_name}}


def test_force_replaces_our_files_and_keeps_all_others(tmp_path):
    save(tmp_path / "out", OLD | {"gone/y.csv": "old"})
    put(tmp_path / "out", MINE)
    save(tmp_path / "out", NEW)
    assert contents(tmp_path / "out") == NEW | MINE and not (tmp_path / "out/gone").exists()


@pytest.mark.parametrize(
    ("sample", "manifest_name", "mine"),
    [
        ("result-v1", "result.json", "holdings.csv"),
        ("check-v1/pattern", "check.json", "sets.csv"),
        ("check-v1/intersections", "check.json", "nodes.csv"),
    ],
)
def test_a_folder_without_a_list_of_files_is_understood(tmp_path, sample, manifest_name, mine):
    folder = shutil.copytree(FROZEN / sample, tmp_path / "out")
    put(folder, {mine: "mine"})
    with pytest.raises(epa.InputError, match=f"{mine} is not a file that epa wrote"):
        save(folder, {mine: "new"}, manifest_name)
    save(folder, NEW, manifest_name)
    assert contents(folder, manifest_name) == NEW | {mine: "mine"}


def test_our_exports_go_with_their_result_and_another_tools_stay(tmp_path):
    folder = shutil.copytree(FROZEN / "result-v1", tmp_path / "out")
    network = epa.load(folder)
    for ending in "graphml", "gexf", "parquet":
        network.export(folder / f"endorsements.{ending}")
    save(folder, NEW, "result.json")
    assert contents(folder, "result.json") == NEW
    theirs = {f"endorsements.{ending}": "laid out by hand" for ending in ("graphml", "gexf", "parquet")}
    put(folder, theirs)
    save(folder, NEW, "result.json")
    assert contents(folder, "result.json") == NEW | theirs


@pytest.mark.parametrize("record", ['{"accuracy": 0.9}', "[1]", "not JSON"])
def test_another_programs_marker_does_not_make_a_folder_ours(tmp_path, record):
    put(tmp_path / "out", {"result.json": record, "nodes.csv": "mine"})
    with pytest.raises(epa.InputError, match="that epa wrote"):
        require_free_folder(tmp_path / "out", force=True, manifest_name="result.json")


def test_a_list_of_files_reaches_nothing_outside_its_folder(tmp_path):
    put(tmp_path, {"outside.txt": "mine"})
    listed = ["../outside.txt", str(tmp_path / "outside.txt")]
    put(tmp_path / "out", {MANIFEST: json.dumps({"format_version": 1, "files": listed})})
    save(tmp_path / "out", NEW)
    assert (tmp_path / "outside.txt").exists()


def test_a_kill_at_any_step_leaves_the_old_result_or_the_new(tmp_path, monkeypatch):
    folder, moments = tmp_path / "out", []
    save(folder, OLD)
    put(folder, MINE)

    def photographed(step):
        def take(*arguments, **options):  # what is on the disk now is what a kill would leave
            moments.append(shutil.copytree(folder, tmp_path / f"killed-{len(moments)}"))
            return step(*arguments, **options)

        return take

    with monkeypatch.context() as patch:
        for name in "replace", "unlink", "rename":
            patch.setattr(Path, name, photographed(getattr(Path, name)))
        save(folder, NEW)
    assert len(moments) >= 7
    for killed in moments:
        visible = {name: text for name, text in contents(killed).items() if name[0] != "."}
        assert MINE.items() <= visible.items()
        assert not (killed / MANIFEST).exists() or visible in (OLD | MINE, NEW | MINE)
        clear_leftovers(killed)
        assert (killed / MANIFEST).exists() and contents(killed) in (OLD | MINE, NEW | MINE)


def test_a_dead_processs_scratch_is_cleared_and_a_live_ones_is_not(tmp_path):
    program = "from epa.io.atomic import whole_file\nwith whole_file('slow.txt'): input('writing\\n')"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", program], cwd=tmp_path, **pipes) as writer:
        writer.stdout.readline()
        save(tmp_path / "one", NEW)
        assert len(list(tmp_path.glob(".epa-partial-*"))) == 1
        writer.kill()
    save(tmp_path / "two", NEW)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["one", "two"]


def test_a_scratch_without_a_lock_is_cleared_when_old_unless_it_holds_a_replaced_folder(tmp_path):
    for name in "fresh/new", "aged/new", "swapped/old":
        (tmp_path / f".epa-partial-{name}").mkdir(parents=True)
    for path in tmp_path.rglob("*"):
        if "fresh" not in str(path.relative_to(tmp_path)):
            os.utime(path, (0, 0))
    clear_leftovers(tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == [".epa-partial-fresh", ".epa-partial-swapped"]


@pytest.mark.parametrize(
    ("sample", "name", "kind"),
    [
        ("result-v1", "result.json", "result"),
        ("result-v1", "edges.csv", "result"),
        ("result-v1", "report.html", "result"),  # the sample lacks it, and its name is still taken
        ("check-v1/pattern", "witness.csv", "answer"),
        ("../experiments/bench/release-folder", "runs.jsonl", "benchmark"),
        ("../experiments/tune/release-folder", "best.toml", "study"),
    ],
)
def test_no_single_file_takes_the_place_of_a_stored_one(tmp_path, sample, name, kind):
    folder = shutil.copytree(FROZEN / sample, tmp_path / "out")
    (tmp_path / "link").symlink_to(folder / name)
    for path in folder / name, tmp_path / "link", folder / ".." / "out" / name:
        with pytest.raises(epa.InputError, match=f"belongs to the {kind} in"):
            require_writable_file(path)
        with pytest.raises(epa.InputError, match=f"belongs to the {kind} in"), whole_file(path):
            pass
    for path, own in (folder / "mine.html", False), (folder / "mine.html", False), (folder / name, True):
        with whole_file(path, own=own) as scratch:
            scratch.write_text("new")
        assert path.read_text() == "new"


@pytest.mark.parametrize(
    "write",
    [
        lambda path: epa.generate(nodes=60, times=True).export(path, format="tgb"),
        lambda path: epa.read_profile("deezer").save(path),
        lambda path: epa.rank(epa.generate(nodes=60, expertise=0.3)).save(path),
    ],
    ids=["export", "profile", "rankings"],
)
def test_pythons_own_calls_keep_a_result_too(tmp_path, write):
    folder = shutil.copytree(FROZEN / "result-v1", tmp_path / "out")
    before = contents(folder)
    with pytest.raises(epa.InputError, match="belongs to the result"):
        write(folder / "edges.csv")
    assert contents(folder) == before


def test_an_input_is_not_overwritten(tmp_path):
    put(tmp_path, {"in.csv": "mine"})
    with pytest.raises(epa.InputError, match="would overwrite the input"):
        require_writable_file(tmp_path / "in.csv", inputs=[None, "missing.csv", str(tmp_path / "in.csv")])


@pytest.mark.parametrize("ending", ["graphml", "gexf", "parquet"])
def test_a_default_name_replaces_our_export_and_not_a_users_file(tmp_path, ending):
    path = tmp_path / f"endorsements.{ending}"
    epa.load(FROZEN / "result-v1").export(default_file(path))
    assert default_file(path) == path
    path.write_text("laid out by hand")
    with pytest.raises(epa.InputError, match="not a file that epa wrote"):
        default_file(path)


@pytest.fixture
def windows(monkeypatch):
    for module in "atomic", "scratch":
        monkeypatch.setattr(f"epa.io.{module}.sys", SimpleNamespace(platform="win32"))


@pytest.mark.usefixtures("windows")
def test_windows_may_write_in_a_folder_with_the_read_only_attribute(tmp_path):
    put(tmp_path / "Documents", {"locked.csv": "mine"})
    for path in tmp_path / "Documents/locked.csv", tmp_path / "Documents":
        path.chmod(0o555)  # as Python shows the attribute
    require_free_folder(tmp_path / "Documents/out", force=False, manifest_name=MANIFEST)
    with pytest.raises(epa.InputError, match="read-only"):
        require_writable_file(tmp_path / "Documents/locked.csv")


@pytest.mark.usefixtures("windows")
def test_on_windows_a_scratch_folder_inherits_its_rights_and_a_refusal_is_final(tmp_path, monkeypatch):
    modes, mkdir = [], os.mkdir

    def deny(path, mode=0o777):
        if ".epa-partial-" not in str(path):
            return mkdir(path, mode)
        modes.append(mode)
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(os, "mkdir", deny)
    with pytest.raises(epa.InputError, match="Access is denied"):
        save(tmp_path / "out", NEW)
    assert modes == [0o777]  # for 0o700, Python sets rights for the owner alone


def test_a_read_only_file_is_not_replaced(tmp_path):
    save(tmp_path / "out", OLD)
    (tmp_path / "out/a.csv").chmod(0o444)
    with pytest.raises(epa.InputError, match=r"a\.csv is read-only"), whole_file(tmp_path / "out/a.csv"):
        pass
    with pytest.raises(epa.InputError, match=r"a\.csv is read-only"):
        save(tmp_path / "out", NEW)
    assert contents(tmp_path / "out") == OLD


@pytest.mark.parametrize("nested", [True, False])
def test_a_full_disk_names_the_file_and_leaves_nothing(tmp_path, nested):
    def fill(path):
        path.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    with (
        pytest.raises(OSError) as caught,
        whole_folder(tmp_path / "out", force=False, manifest_name=MANIFEST) as work,
    ):
        if nested:
            with whole_file(work / "big.csv") as scratch:
                fill(scratch)
        fill(work / "big.csv")
    assert str(caught.value).startswith(f"cannot write {tmp_path / 'out/big.csv'}: No space")
    assert not list(tmp_path.iterdir())
