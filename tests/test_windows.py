"""What Windows does differently, as far as it can be shown elsewhere."""

import stat
import subprocess
from pathlib import Path

import pytest

import graphbuilder
from graphbuilder.files import staged_folder
from graphbuilder.loader import pool


@pytest.mark.parametrize("locked", graphbuilder.BUILT)
def test_a_file_that_is_open_elsewhere_leaves_all_results_as_they_were(
    tmp_path, monkeypatch, locked
):
    for name in graphbuilder.BUILT:
        (tmp_path / name).write_text("old")
    replace = Path.replace

    def refuse(self, target):
        if tmp_path / locked in (self, target):
            raise PermissionError(13, "The file is being used by another process")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", refuse)
    with (
        pytest.raises(graphbuilder.OutputError, match=f"{locked}: cannot be replaced"),
        staged_folder(tmp_path) as stage,
    ):
        for name in graphbuilder.BUILT:
            (stage / name).write_text("new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == dict.fromkeys(
        graphbuilder.BUILT, "old"
    )


def test_results_are_staged_in_a_folder_with_ordinary_rights(tmp_path):
    (tmp_path / "ordinary").mkdir()
    with staged_folder(tmp_path) as stage:
        modes = {
            stat.S_IMODE(path.stat().st_mode)
            for path in (stage, stage.parent, tmp_path / "ordinary")
        }
    assert len(modes) == 1


def test_workers_get_a_process_group_of_their_own(monkeypatch):
    monkeypatch.setattr(pool, "_OWN_GROUP_ON_WINDOWS", 0x200)
    monkeypatch.setattr(subprocess, "Popen", lambda command, **options: options)
    assert pool._start()["creationflags"] == 0x200
