"""How the server declines a request."""


class RefusedError(Exception):
    """Its text is for the user, and says what to do instead."""

    def __init__(self, message: str, status: int = 400) -> None:
        super().__init__(message)
        self.status = status
