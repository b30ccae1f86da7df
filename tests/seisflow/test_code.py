from pathlib import Path

import seisflow.modules
from seisflow import code
from seisflow.declaration.registry import Registry, module_files


def test_the_short_cut_for_our_own_files_finds_every_import_statement():
    for root in (seisflow.__file__, seisflow.modules.__file__):
        for file in Path(root).parent.rglob("*.py"):
            source = file.read_bytes().replace(b"\r\n", b"\n").replace(b"import_module(", b"print(")
            quick, whole = (
                {name for name in code._written(text) if name.startswith((".", "seisflow."))}
                for text in (b"\n".join(code._STATEMENT.findall(source)), source)
            )
            assert quick == whole, file


def test_a_module_rests_on_its_kernel_and_not_on_other_operators_or_libraries():
    names = {file.name for file in module_files(Registry()["vre"])}
    assert {"vre.py", "_vre_kernel.py", "views.py"} <= names
    assert not names & {"heal.py", "runner.py", "api.py"}


def test_a_plugin_rests_on_the_operators_that_it_calls(tmp_path):
    (plugin := tmp_path / "mine.py").write_text("import numpy, scipy.fft\nfrom seisflow.modules import vre\n")
    names = set(code.code_files(plugin).values())
    assert any(name.endswith("._vre_kernel") for name in names)
    assert not any(name.startswith(("numpy", "scipy")) for name in names)


def test_code_edited_after_it_was_imported_passes_for_neither_version(tmp_path):
    old, new, edited = (tmp_path / f"{name}.py" for name in ("old", "new", "edited"))
    for path, text in ((old, "N = 1"), (new, "N = 2"), (edited, "N = 1")):
        path.write_text(text)
    assert code.code_digest([edited]) == code.code_digest([old])
    edited.write_text("N = 2")
    assert code.code_digest([edited]) not in (code.code_digest([old]), code.code_digest([new]))
