"""A refusal that a command prints in English and a page shows in the reader's language."""

from zakros.model.errors import ZakrosError


def N_(message: str) -> str:
    """Marks a message for the catalogues; a page translates it later."""
    return message


class Refusal(ZakrosError):
    def __init__(self, message: str, /, **values: object) -> None:
        super().__init__(message % values)
        self.message = message
        self.values = values


class Conflict(Refusal):
    """Somebody else changed the thing after this person saw it."""

    def __init__(self) -> None:
        super().__init__(N_("Somebody else changed this meanwhile, so nothing was done. Check it and try again."))


def size_text(size: float) -> str:
    for unit in ("B", "kB", "MB"):
        if size < 999.5:  # three digits would round more than this to 1e+03
            return f"{size:.3g} {unit}"
        size /= 1024
    return f"{size:.3g} GB"
