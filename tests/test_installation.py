"""Install as users do, and run from outside the checkout. No test here uses the network."""

import json
import os
import shutil
import site
import subprocess
import sys
import venv
from pathlib import Path

import pytest

from tests.support import ROOT, pdf_pages, write, write_study

OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation"]


def call(*command, **options):
    finished = subprocess.run(command, capture_output=True, text=True, **options)
    assert finished.returncode == 0, finished.stderr
    return finished.stdout


@pytest.fixture
def install():
    """Installs into a new environment that borrows our dependencies, but not our checkout."""
    venv.create("env", symlinks=os.name != "nt")
    scripts = Path("env", "Scripts" if os.name == "nt" else "bin").absolute()
    python = scripts / "python"
    packages = call(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))").strip()
    write(Path(packages, "borrowed.pth"), "\n".join(site.getsitepackages()))

    def install(*sources):
        call(python, "-m", "pip", "install", "--quiet", "--ignore-installed", *OFFLINE, *sources)
        assert packages in call(python, "-c", "import procap_pipeline as p; print(p.__file__)")
        return scripts / "procap"

    return install


@pytest.fixture
def source():
    for name in ("procap_pipeline", "templates", "examples/data"):
        shutil.copytree(
            ROOT / name, Path("source", name), ignore=shutil.ignore_patterns("__pycache__")
        )
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, "source")
    return Path("source").absolute()


def test_a_wheel_built_from_the_source_archive_and_an_outside_plugin(install, source):
    call(sys.executable, "-m", "build", "--no-isolation", "--outdir", "dist", source)
    procap = install(next(Path("dist").glob("*.whl")), ROOT / "examples/outside_plugin")
    call(procap, "run", write_study(), ROOT / "examples/outside_plugin/juice_yield.yaml")
    assert "Ppk 2.00" in pdf_pages(Path("reports/study.pdf").read_bytes())[0]

    grape = json.loads(Path("reports/juice_yield.json").read_bytes())["results"][0]
    # R: binom.test(29, 30), two-sided and "greater".
    expected = {
        "estimate": 29 / 30,
        "lower": 0.8278305444,
        "upper": 0.9991564291,
        "bound": 0.8514039313,
    }
    assert grape["values"]["yield"] == pytest.approx(expected)
    assert (
        "Yield 0.967, with an interval"
        in pdf_pages(Path("reports/juice_yield.pdf").read_bytes())[-1]
    )

    # The wheel carries the worked examples and their data, and every figure agrees.
    call(procap, "validate", "--format", "json,html")
    record = json.loads(Path("reports/qualification.json").read_bytes())
    assert (record["verdict"], record["not_covered"]) == ("pass", ["first_pass_yield"])


def test_from_a_git_url(install, source):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.com"]
    for command in (["init"], ["add", "."], ["commit", "--message", "Everything"]):
        call("git", *identity, *command, cwd=source)
    call(install(f"git+{source.as_uri()}"), "run", write_study(), "--format", "html")
    assert "Ppk 2.00" in Path("reports/study.html").read_text(encoding="utf-8")
