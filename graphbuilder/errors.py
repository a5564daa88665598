"""Why a run cannot go on. Faults in records are findings, never exceptions."""


class GraphbuilderError(Exception):
    """The base class; the message is one line that names the place and the cause."""

    def __init__(self, message: object = "", *more: object) -> None:
        super().__init__(str(message), *more)
        #: The Message that the text was made from.
        self.message = message


class InputError(GraphbuilderError):
    """An input is missing, is not MARC, or passes a limit."""


class ConfigurationError(GraphbuilderError):
    """A profile, language file or option is wrong."""


class OutputError(GraphbuilderError):
    """A result or a temporary file could not be written."""
