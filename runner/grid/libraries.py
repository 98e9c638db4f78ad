"""Names such as `mealpy/OriginalWOA`: an optimizer of another library."""

from ...algorithms.libraries import LIBRARIES, Library, LibraryError, LibraryMethod, method_class
from ..errors import JobError, brief, suggestion
from ..job.names import find


def library_of(name: str) -> Library | None:
    prefix, slash, _ = name.partition("/")
    found = find(prefix, LIBRARIES) if slash else None
    return LIBRARIES[found] if found else None


def optimizers_of(library: Library) -> dict[str, str]:
    try:
        return library.optimizers()
    except LibraryError as error:
        raise JobError(str(error), word=library.name) from None


def full_name(name: str) -> str | None:
    """The name as its library spells it, or None if it names no library."""
    if not (library := library_of(name)):
        return None
    wanted, known = name.partition("/")[2], optimizers_of(library)
    if found := find(wanted, known):
        return f"{library.name}/{found}"
    if original := find(f"Original{wanted}", known):
        hint = f"did you mean {original!r}?"
    else:
        hint = suggestion(wanted, known)
    raise JobError(
        f"unknown optimizer {brief(wanted)} (see `formicary list {library.name}`); {hint}",
        word=name,
    )


def library_method(name: str) -> type[LibraryMethod]:
    """The class for a name that `full_name` gave."""
    prefix, _, optimizer = name.partition("/")
    return method_class(LIBRARIES[prefix], optimizer)
