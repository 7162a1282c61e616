"""What the package raises."""


class Error(Exception):
    """The base of the errors of this package"""


class InputError(Error, ValueError):
    """The program refused the case or the options, and wrote nothing."""


class RunError(Error, RuntimeError):
    """The program could not be started, or the run failed."""


class Interrupted(RunError):
    """The run stopped early, and left a checkpoint to restart from."""


class ResultError(Error, ValueError):
    """A directory holds no result, or one that is damaged or lacks what was asked for."""


class RunWarning(UserWarning):
    """A warning of the program"""
