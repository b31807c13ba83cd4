"""Where a model takes the base of its keys from."""

from calibra.sections import Section

__all__ = ["Section"]
