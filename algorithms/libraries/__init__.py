"""Other libraries' optimizers, named `library/Optimizer`. A library is imported on first use."""

from .library import Library, LibraryError
from .mealpy_adapter import Mealpy
from .method import LibraryMethod, method_class
from .nevergrad_adapter import Nevergrad
from .pygmo_adapter import Pygmo
from .scipy_adapter import SciPy

LIBRARIES: dict[str, Library] = {
    library.name: library for library in (SciPy(), Mealpy(), Nevergrad(), Pygmo())
}

__all__ = ["LIBRARIES", "Library", "LibraryError", "LibraryMethod", "method_class"]
