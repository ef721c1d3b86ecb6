"""What a call raises, and warns with."""


class OgstuneError(RuntimeError):
    """The command failed. The message is its own."""


class SettingsError(OgstuneError, ValueError):
    """A setting is unknown, has a bad value, or does not suit the data."""


class OgstuneWarning(UserWarning):
    """A result may not be what was expected. Match on ``code``, since the text may be reworded."""

    def __init__(self, text: str, code: str = "") -> None:
        super().__init__(text)
        self.code = code
