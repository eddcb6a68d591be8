"""What follows a search when more than its word is wanted: a certificate, and a second opinion."""

import os
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import TypeVar

from exactshop.api.certify import certify, draft_seconds
from exactshop.api.cross_check import BY_CERTIFICATE, second_opinion
from exactshop.api.details import CrossCheck
from exactshop.api.results import Result
from exactshop.api.session import Session
from exactshop.instances.arithmetic import whole
from exactshop.instances.errors import InputError, OutputError, quote
from exactshop.instances.io import files

SIZE = 100_000_000
"""The most numbers in a proof, by default. They take about 75 MB."""
_SHARE_FOR_SEARCH = 0.6

AnyResult = TypeVar("AnyResult", bound=Result)

on_answer: ContextVar[Callable[[Result], None]] = ContextVar("on_answer", default=lambda result: None)
"""Is given the search's result before a certificate or a cross-check is begun, so that it can be saved first."""


@dataclass(frozen=True)
class Assurance:
    path: str | None
    size: int
    cross_check: bool

    @classmethod
    def checked(cls, certificate: object, size: object, cross_check: object) -> "Assurance":
        if certificate is not None and not isinstance(certificate, str | os.PathLike):
            raise InputError(f"certificate must be the path of the file to write, not {quote(certificate)}")
        if certificate is not None:
            files.check_writable(certificate)
        return cls(
            None if certificate is None else os.fspath(certificate),
            whole(size, "the certificate size"),
            bool(cross_check),
        )

    def reserve(self, session: Session) -> None:
        """End the search early enough for what follows it."""
        context = session.context
        if self.path is not None or self.cross_check:
            latest = context.deadline - draft_seconds(context.data)
            context.deadline = min(_SHARE_FOR_SEARCH * context.deadline, latest)

    def complete(self, session: Session, result: AnyResult) -> AnyResult:
        """The result with its certificate and cross-check. After Ctrl-C the quick bounds are still certified.

        Raises:
            OutputError: the certificate cannot be written. It holds the result.
        """
        if (result.status == "unknown" and result.lower_bound is None) or (self.path is None and not self.cross_check):
            return result
        failure = None
        try:
            on_answer.get()(result)
        except KeyboardInterrupt:
            session.interrupt()
        try:
            if self.path is not None:
                result = self._with_certificate(session, result)
        except OutputError as error:
            failure = error
        if self.cross_check and result.lower_bound is not None:
            result = replace(result, cross_check=self._cross_check(session, result))
        result = replace(result, interrupted=session.interrupted, seconds=session.context.clock.elapsed)
        if failure is not None:
            failure.result = result
            raise failure
        return result

    def _with_certificate(self, session: Session, result: AnyResult) -> AnyResult:
        try:
            certificate, is_whole = session.despite_ctrl_c(lambda: certify(session, result, self.path, self.size))
        except InputError as error:
            raise OutputError(error.cause, self.path) from None
        except OSError as error:
            raise OutputError(f"cannot write its draft in the temporary folder: {error.strerror}", self.path) from None
        except MemoryError:
            raise OutputError("there is not enough memory to write the certificate", self.path) from None
        return replace(result, certificate=certificate, grade="certified" if is_whole else result.grade)

    def _cross_check(self, session: Session, result: Result) -> CrossCheck:
        if result.grade == "certified":
            return BY_CERTIFICATE
        size = self.size if self.path is None else None  # a certificate that was written has had its chance
        return session.despite_ctrl_c(lambda: second_opinion(session, result, size))


NONE = Assurance(None, 0, cross_check=False)
