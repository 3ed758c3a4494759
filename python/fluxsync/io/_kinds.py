"""Check the kind that a case gives a generator."""


def check_kind(name: str) -> None:
    """Raise an InputError, which offers the choices, unless a model of that kind exists."""
    # Imported late, so that the power flow of a file that names no kind loads no model.
    from fluxsync.models._catalogue import kind_named

    kind_named(name)
