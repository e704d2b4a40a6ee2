"""The script that starts rotcheck's side of a subject in another interpreter.

Usage: python -B guest.py FOREIGN RELEASE describe | try MODULE | run MODULE | serve ARGUMENT...

It makes `rotcheck` importable and puts nothing else within reach. FOREIGN lists the folders of
rotcheck's own environment, as PYTHONPATH would. RELEASE is a folder to import from first, or empty.
All that is imported from here must run on Python 3.8 and NumPy 1.17; ruff.toml lists those files.
"""

from __future__ import annotations

import importlib
import importlib.util
import os
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_HERE = os.path.dirname(os.path.realpath(__file__))
# Starts the line that answers `describe`, among whatever a start-up script prints.
MARKER = "@rotcheck python "


def _shut_out(foreign: str) -> None:
    """PYTHONPATH stays, since ROS lives on it, but for what leads to rotcheck's own packages."""
    import site

    from rotcheck.adapters.serving.environment import real_paths

    own = os.pathsep.join(getattr(site, "getsitepackages", list)())
    leaks = (real_paths(foreign) & real_paths(os.environ.get("PYTHONPATH", ""))) - real_paths(own)
    sys.path[:] = [entry for entry in sys.path if os.path.realpath(entry) not in leaks]


def _load(name: str, file: str) -> ModuleType:
    """Import one file, and put none of its neighbours within reach."""
    spec = importlib.util.spec_from_file_location(name, file)
    assert spec is not None
    assert spec.loader is not None
    # Set afterwards, since an empty list as an argument stands for the file's folder.
    spec.submodule_search_locations = []
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _mount() -> None:
    """Make this very rotcheck the one that is imported, whichever other is installed here."""
    for name in [name for name in sys.modules if name.partition(".")[0] == "rotcheck"]:
        del sys.modules[name]
    root = os.path.dirname(os.path.dirname(_HERE))
    # An installed package has the layers inside it; a clone has them beside harness/.
    top = root if os.path.isfile(os.path.join(root, "__init__.py")) else f"{root}/harness"
    package = _load("rotcheck", os.path.join(top, "__init__.py"))
    _load("rotcheck.moved", os.path.join(top, "moved.py")).install()
    look_up = package.__getattr__

    def only_the_subjects_side(name: str) -> Any:
        if name in package.__all__ and name not in ("Adapter", "RotcheckError"):
            raise ImportError(
                f"rotcheck.{name} is not there under --python, where an adapter has only Adapter "
                "and RotcheckError; import it in the function that uses it"
            )
        return look_up(name)

    vars(package)["__getattr__"] = only_the_subjects_side
    # Only these layers, and without the __init__ that names rotcheck's side of the protocol.
    for name in ("contract", "adapters", "adapters.protocol"):
        bare = ModuleSpec(f"rotcheck.{name}", None, is_package=True)
        bare.submodule_search_locations = [os.path.join(root, *name.split("."))]
        module = sys.modules[bare.name] = importlib.util.module_from_spec(bare)
        parent, _, last = bare.name.rpartition(".")
        setattr(sys.modules[parent], last, module)
    stand_in = importlib.import_module("rotcheck.adapters.serving.guest_structs")
    sys.modules["rotcheck.contract.structs"] = stand_in


def _describe(*modules: str) -> None:
    import json
    import sysconfig

    from rotcheck.adapters.serving.environment import registered

    numpy = problem = ""
    try:
        numpy = importlib.import_module("numpy").__version__
    except Exception as error:
        if getattr(error, "name", "") != "numpy":
            problem = f"{type(error).__name__}: {error}"
    # A mere folder of that name is a namespace package, which has no origin.
    specs = {name: importlib.util.find_spec(name) for name in modules}
    facts = {
        "abi": "-".join(
            [
                str(sys.implementation.cache_tag) + getattr(sys, "abiflags", ""),
                sysconfig.get_platform(),
            ]
        ),
        "numpy": numpy,
        "numpy_problem": problem,
        "modules": [name for name, spec in specs.items() if spec and spec.origin],
        "plugins": {name: point.value for name, point in registered().items()},
    }
    print(f"\n{MARKER}{json.dumps(facts)}")


def _try(release: str, module: str) -> None:
    """Import a library that was just installed, and compile what that took for later starts."""
    import py_compile

    importlib.import_module("numpy")
    binding = importlib.import_module(module)
    binding.build(binding.PRECISIONS[0])
    for loaded in list(sys.modules.values()):
        file = str(getattr(loaded, "__dict__", {}).get("__file__"))
        if file.startswith(release) and file.endswith(".py"):
            py_compile.compile(file, quiet=2)


def _main(foreign: str, release: str, action: str, *arguments: str) -> None:
    if os.path.realpath(sys.path[0]) == _HERE:
        del sys.path[0]  # or this script's neighbours would shadow modules
    _mount()
    _shut_out(foreign)
    if release:
        sys.path.insert(0, release)
    if action == "describe":
        _describe(*arguments)
    elif action == "try":
        _try(release, *arguments)
    elif action == "run":
        importlib.import_module(arguments[0]).main(list(arguments[1:]))
    else:
        importlib.import_module("rotcheck.adapters.serving.python_subject").main(list(arguments))


if __name__ == "__main__":
    _main(*sys.argv[1:])
