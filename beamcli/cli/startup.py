"""Sparing a short run the imports, and the work in them, that it will never use."""

import importlib.util
import sys

_NEVER_USED = ("numpy.f2py", "numpy.testing")


def defer_unused() -> None:
    """SciPy copies every name of NumPy, and so imports all its subpackages. These now load when they are first used."""
    import numpy

    for name in _NEVER_USED:
        spec = None if name in sys.modules else importlib.util.find_spec(name)
        if spec and spec.loader:
            spec.loader = importlib.util.LazyLoader(spec.loader)
            sys.modules[name] = module = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(numpy, name.rpartition(".")[2], module)


def skip_help_texts() -> None:
    """Matplotlib writes the documentation of a hundred classes while it is imported, which takes half of that time.

    The command shows none of it. Should these two names change, it merely starts more slowly again.
    """
    from matplotlib import artist

    vars(artist)["kwdoc"] = lambda _: ""
    setattr(artist.Artist, "_update_set_signature_and_docstring", staticmethod(lambda: None))  # noqa: B010
