"""The library's wheel, and the cell with which a notebook installs it away from the checkout."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

import wdlib
from tools import environment
from tools.notebooks import chapters

#: The site's folder of downloads, and the wheel's name in it.
FOLDER = "downloads"
_WHEEL_NAME = "wdlib-{}-py3-none-any.whl"
WHEEL = _WHEEL_NAME.format(wdlib.__version__)
#: Released versions. Their handouts name a wheel on the site, which must still be there.
EARLIER = ("1.0.0", "1.1.0")
#: The metadata with which JupyterLab and Colab fold a cell's code.
FOLDED = {"jupyter": {"source_hidden": True}, "cellView": "form"}
#: The packages that are imported under another name.
_MODULES = {"scikit-image": "skimage", "scikit-learn": "sklearn", "PyYAML": "yaml"}

# pip is given the wheel's address and never its name, which is not ours on PyPI.
# downloads.js corrects the address. The cell uses the standard library alone.
_INSTALL = """\
# @title Run this cell first: it installs the book's library, if missing or older
# It takes this file, or a copy of it beside this notebook.
WHEEL = "{address}"


def install():
    import importlib.metadata
    import importlib.util
    import os
    import pathlib
    import re
    import shutil
    import site
    import subprocess
    import sys

    def run(*command):
        return subprocess.run(command, capture_output=True, errors="replace")

    def found():
        library = importlib.util.find_spec("wdlib")
        return library and library.origin  # a mere folder of that name has none

    def recent(file):
        # The source says what would run. pip's record of a clone can be out of date.
        source = pathlib.Path(file).read_text(encoding="utf-8")
        stated = re.findall(r"(?m)^__version__ = (.*)", source)
        stated += [d.version for d in importlib.metadata.distributions(name="wdlib")]
        numbers = re.findall("[0-9]+", stated[0]) if stated else []
        return [*map(int, numbers), 0, 0][:3] >= {version}

    packages = {packages}
    wanted = [packages[name] for name in packages if not importlib.util.find_spec(name)]
    copy, stale = os.path.basename(WHEEL), not (found() and recent(found()))
    if stale:
        wanted.append(copy if os.path.isfile(copy) else WHEEL)
    if not wanted:
        return
    print("Installing", *wanted)
    python = sys.executable
    command = [python, "-m", "pip", "install"]
    if not importlib.util.find_spec("pip"):
        if shutil.which("uv"):
            command = ["uv", "pip", "install", "--python", python]
        elif run(python, "-m", "ensurepip").returncode:
            raise RuntimeError(
                f"{{python}} has no pip. Add pip with the tool that made this "
                "environment, as in `conda install pip` or `pixi add pip`, or "
                "open the notebook on Colab. Then run this cell again."
            )
    if (done := run(*command, "--quiet", *wanted)).returncode:
        raise RuntimeError(
            f"{{done.stderr}}\\nIf the library cannot be reached from here, take "
            f"{{copy}} from your teacher or from the foot of any page of the "
            "book, put it beside this notebook (on Colab, upload it under "
            "Files), and run this cell again."
        )
    if site.ENABLE_USER_SITE:  # pip may have just made this folder
        site.addsitedir(site.getusersitepackages())
    importlib.invalidate_caches()
    for name in list(sys.modules) if stale else []:
        if name.partition(".")[0] == "wdlib":  # the next import must read the new files
            del sys.modules[name]
    if found() and not recent(found()):
        raise RuntimeError(
            f"An older library in {{os.path.dirname(found())}} hides the one just "
            "installed. Rename that folder, and run this cell again."
        )


install()"""


def address(variable: str) -> str:
    """The web address in an environment variable, or "" if there is none."""
    text = os.environ.get(variable, "").strip().rstrip("/")
    if text and not re.fullmatch(r"https?://[\w.:\[\]-]+(/[\w./~%+-]*)?", text):
        raise ValueError(f"{variable} must be like https://example.org/wdlib, not {text!r}")
    return text


def wheel_on(site: str) -> str:
    return f"{site}/{FOLDER}/{WHEEL}"


def extras() -> dict[str, list[str]]:
    """The packages that each extra of pyproject.toml adds, without their versions."""
    project = tomllib.loads((chapters.ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    return {
        extra: [re.split(r"[^\w.-]", requirement)[0] for requirement in requirements]
        for extra, requirements in project["project"]["optional-dependencies"].items()
    }


def command(wheel: str, extra: str = "") -> str:
    """What to type in a terminal to install the wheel, given its address or its bare name."""
    if wheel == WHEEL:
        where = "# In the folder with this file, which is at the foot of any page of the site:"
        return (
            f'{where}\npip install "{wheel}[{extra}]"' if extra else f"{where}\npip install {wheel}"
        )
    return f'pip install "wdlib[{extra}] @ {wheel}"' if extra else f"pip install {wheel}"


def _packages(copy: NotebookNode) -> dict[str, str]:
    """What a copy needs besides the library: each module's name, and that of its package.

    These are what its code imports, and the packages of any extra that its install line names.
    """
    text = "\n".join(cell.source for cell in copy.cells)
    code = "\n".join(cell.source for cell in copy.cells if cell.cell_type == "code")
    imported = re.findall(r"^\s*(?:import|from) (\w+)", code, re.MULTILINE)
    names = [n for n in environment.packages("chapters") if _MODULES.get(n, n) in imported]
    for extra in re.findall(r'^pip install "wdlib\S*\[(\w+)\]', text, re.MULTILINE):
        names += extras()[extra]
    return {_MODULES.get(name, name): name for name in names}


def add_cell(copy: NotebookNode, wheel: str) -> None:
    """Put under a readable copy's title a folded cell that installs the wheel at this address."""
    version = [int(number) for number in wdlib.__version__.split(".")[:3]]
    source = _INSTALL.format(address=wheel, packages=_packages(copy), version=version)
    title, _, rest = copy.cells[0].source.partition("\n")
    copy.cells[0].source = rest.lstrip("\n")
    metadata = {"tags": ["install", "hide-input"], "id": "install", **FOLDED}
    copy.cells[:0] = [
        new_markdown_cell(title, id="title", metadata={"id": "title"}),
        new_code_cell(source, id="install", metadata=metadata),
    ]


def build_wheel(folder: Path, earlier: str = "") -> Path:
    """Build from a copy, since setuptools would add what an earlier build left in the checkout.

    Given an ``earlier`` version, put today's library under the name of that version's wheel. An
    installer wants the name and the contents to agree, but for a local part: 1.0.0+1.1.0.
    """
    target = folder / _WHEEL_NAME.format(earlier or wdlib.__version__)
    with tempfile.TemporaryDirectory() as source:
        shutil.copytree(chapters.ROOT / "wdlib", Path(source, "wdlib"))
        for name in ("pyproject.toml", "README.md", "LICENSE"):
            shutil.copy(chapters.ROOT / name, source)
        if earlier:
            Path(source, "VERSION").write_text(f"{earlier}+{wdlib.__version__}")
            project = Path(source, "pyproject.toml")
            text = project.read_text(encoding="utf-8")
            project.write_text(
                text.replace('attr = "wdlib.__version__"', 'file = "VERSION"'), encoding="utf-8"
            )
        command = [sys.executable, "-m", "build", "--wheel", "--no-isolation"]
        built = subprocess.run(command, cwd=source, capture_output=True, errors="replace")
        if built.returncode:
            raise ChildProcessError(f"could not build {target.name}:\n{built.stdout}{built.stderr}")
        folder.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(next(Path(source, "dist").glob("*.whl")), target)
    return target
