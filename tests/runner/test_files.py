import errno
import hashlib
import os
import subprocess
from pathlib import Path

import procap_pipeline as procap
from procap_pipeline.runner.files import write_atomically
from tests.support import refusal, write, write_study


def test_a_full_disk_leaves_the_old_files_whole(monkeypatch):
    paths = [write("out/a.html", "old"), write("out/a.pdf", "old")]
    calls = []

    def full_at_the_second(descriptor):
        calls.append(descriptor)
        if len(calls) == 2:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_at_the_second)
    assert "a.pdf: It cannot be written: No space" in refusal(
        write_atomically, dict.fromkeys(paths, b"new")
    )
    assert [path.read_text() for path in Path("out").iterdir()] == ["old", "old"]


def test_provenance():
    def git(*arguments):
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.com"]
        return subprocess.check_output(["git", *identity, *arguments], text=True).strip()

    spec = write_study()
    origin = procap.run(spec).provenance
    assert origin.spec_sha256 == hashlib.sha256(spec.read_bytes()).hexdigest()
    assert origin.data[0].sha256 == hashlib.sha256(Path("study.csv").read_bytes()).hexdigest()

    git("init", "--quiet")
    git("add", ".")
    git("commit", "--quiet", "--message", "Add a study")
    origin = procap.run(spec).provenance
    assert (origin.git_commit, origin.git_modified) == (git("rev-parse", "HEAD"), False)
    assert procap.run(write_study(more="title: Changed")).provenance.git_modified is True
