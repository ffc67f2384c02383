"""The three ways a call can fail."""

__all__ = ["ConvergenceError", "InputError", "NoSolutionError"]


class InputError(ValueError):
    """An argument is unusable. The message names the parameter, column or row."""


class NoSolutionError(InputError):
    """The inputs are well formed, but the model has no solution there. The message says why."""


class ConvergenceError(RuntimeError):
    """An iteration stopped short of its tolerance. The message gives the residual and a remedy."""

    def __init__(self, what: str, residual: float, advice: str) -> None:
        super().__init__(what, residual, advice)
        self.residual = residual

    def __str__(self) -> str:
        what, residual, advice = self.args
        return f"{what} did not converge (residual {residual:.3g}). {advice}"
