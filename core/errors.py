"""The one family of errors, which the command line and the plugin translate at their edge."""


class FieldDrainError(Exception):
    """A failure with a message that is fit to show to the user."""


class InputError(FieldDrainError):
    """Bad input. The message names the layer, the feature, the value and the cure."""


class CancelledError(FieldDrainError):
    """The user stopped the run."""
