"""The errors that users are meant to see, each with its exit status."""


class BeamError(Exception):
    """A failure outside the case and the model, such as a full disk."""

    exit_status = 1


class InputError(BeamError):
    """The input is wrong. The message has one line per mistake."""

    exit_status = 2


class NoAnswerError(BeamError):
    """The input is valid but the model has no answer."""

    exit_status = 3


class MechanismError(NoAnswerError):
    """Part of the structure can move without deforming."""
