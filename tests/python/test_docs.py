"""The manual's snippets run, each page's in order. docs/development.md says how they are marked."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def snippets(page, language):
    """Each with the output that the page shows after it, if any."""
    return re.findall(rf"```{language}\n(.*?)```\n(?:\n```output\n(.*?)```)?", page.read_text(), re.DOTALL)


def for_pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if snippets(page, language)], ids=lambda page: page.name
    )


def words(text):
    return [float(word) if re.fullmatch(r"-?[0-9.]+(e.*)?", word) else word for word in text.split()]


@pytest.fixture(autouse=True)
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.filterwarnings("ignore::thalweg.SensitivityWarning")
@for_pages_with("python")
def test_python(page, capfd):
    names = {}
    for code, shown in snippets(page, "python"):
        capfd.readouterr()
        exec(compile(code, str(page), "exec"), names)
        assert not shown or words(capfd.readouterr().out) == pytest.approx(words(shown))


@for_pages_with("sh")
def test_shell(page):
    for code, _ in snippets(page, "sh"):
        subprocess.run(
            ["bash", "-euo", "pipefail", "-c", code], check=True, env=os.environ | {"MASTSIF": "examples"}
        )


def test_cpp():
    """The library's first snippet states the model, and each other one has a scope of its own after it."""
    first = snippets(ROOT / "docs/library.md", "cpp")[0][0]
    others = [code for page in PAGES for code, _ in snippets(page, "cpp") if code != first]
    assert others
    Path("snippets.cpp").write_text(
        "#include <iostream>\n#include <thalweg/thalweg.hpp>\n"
        "int main() {\nconst int n = 5;\nconst double target[] = {0, 1, 0, -1, 0, 1};\n"
        + first
        + "".join(f"{{\n{code}}}\n" for code in others)
        + "return thalweg::is_solved(result.status) ? 0 : 1;\n}\n"
    )
    build = Path(shutil.which("thalweg")).parent
    linking = [f"-L{build}", f"-Wl,-rpath,{build}", "-lthalweg"]
    subprocess.run(
        ["c++", "-std=c++20", f"-I{ROOT}/include", "snippets.cpp", *linking, "-o", "snippets"], check=True
    )
    subprocess.run(["./snippets"], check=True)
