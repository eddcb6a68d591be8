"""Writes the certificate of a finished session, and has the checker replay it."""

import time
from typing import IO

from exactshop.api.details import Certificate
from exactshop.api.results import Result
from exactshop.api.session import Session
from exactshop.instances.arithmetic import plain
from exactshop.instances.data import ProblemData
from exactshop.instances.errors import InternalError
from exactshop.instances.io import files

_DRAFT_PER_OPERATION = 8e-6
_DRAFT_PER_TIME = 7e-7
"""Seconds that the first draft of a certificate takes for each operation, and for each time of a worker or a place."""
_REPLAY_PER_DRAFT = 2.5
"""Replaying that draft takes this many times as long as writing it."""
_LEAST_REPLAY = 0.2
"""Seconds that the replay gets even when the time is up."""
_MAX_NAME_LENGTH = 200


def certify(session: Session, result: Result, path: str | None, size: int) -> tuple[Certificate, bool]:
    """The certificate, and whether it proves the result's bound and has passed the checker. No path keeps no file."""
    from exactshop.certificates.write import writing

    data, incumbent = session.context.data, session.context.incumbent
    value = None if incumbent.solution is None else data.user_value(incumbent.solution.value)
    claims = {key: each for key, each in result._header().items() if not key.endswith("_names")}
    claims["instance"] = session.problem.name[:_MAX_NAME_LENGTH]
    claims["value"] = writing.as_json(value)
    claims["schedule"] = result.schedule and result.schedule.to_dict()
    writer = writing.Writer(session.problem, data, claims, size, lambda: seconds_left(session))
    drafts = writer.drafts(None if incumbent.conflict is not None else incumbent.lower, incumbent.witness)
    draft = next(drafts)
    try:
        for better in drafts:
            if better.file is not draft.file:
                draft.file.close()
            draft = better
    except KeyboardInterrupt:
        session.interrupt()
    with draft.file as file:
        length = file.tell()
        if path is not None:
            files.write_stream(path, file)
        replayed = _replay(session, file)

    bound = draft.lower_bound
    falls_short = bound is not None and (incumbent.bound is None or bound < data.user_value(incumbent.bound))
    notes = []
    if falls_short:
        missing = "a higher bound" if incumbent.conflict is None else "the proof that there is no schedule"
        not_covered = "the proof of a higher bound" if incumbent.conflict is None else missing
        reasons = {
            writing.NOT_COVERED: f"certificates do not cover {not_covered}",
            writing.TOO_LARGE: f"{missing} would pass the size of {size:,} numbers",
            writing.NO_MEMORY: f"{missing} would take too much memory",
        }
        notes.append(reasons.get(draft.obstacle or "", f"there was no time for {missing}"))
    if not replayed:
        notes.append("there was no time to replay it: run `exactshop check`")
    certificate = Certificate(
        path or "", None if bound is None else plain(bound), length, replayed, "; ".join(notes) or None
    )
    return certificate, replayed and not falls_short


def seconds_left(session: Session) -> float:
    """Of the whole time limit. After Ctrl-C they fall from zero."""
    end = min(session.context.limits.seconds, 1e9) if session.interrupted_at is None else session.interrupted_at
    return end - session.context.clock.elapsed


def draft_seconds(data: ProblemData) -> float:
    """What the first draft takes, which cannot be cut short."""
    times = 0 if data.worker_time is None else data.worker_time.size
    if data.inserted is not None:
        times = data.operations * len(data.inserted.places)
    return _DRAFT_PER_OPERATION * data.operations + _DRAFT_PER_TIME * times


def has_time_to_replay(session: Session) -> bool:
    """At least for reading and checking the schedule, which cannot be cut short."""
    return max(seconds_left(session), _LEAST_REPLAY) >= _REPLAY_PER_DRAFT * draft_seconds(session.context.data)


def _replay(session: Session, file: IO[bytes]) -> bool:
    """Whether the checker has passed the certificate in the time that is left."""
    from exactshop.certificates.check.numbers import Invalid, OutOfTime
    from exactshop.certificates.check.replay import replay

    if not has_time_to_replay(session):
        return False
    try:
        file.seek(0)
        deadline = time.monotonic() + max(seconds_left(session), _LEAST_REPLAY)
        replay(session.problem, file, deadline, session.context.limits.threads)
    except Invalid as failure:
        raise InternalError(f"the checker rejects the certificate: {failure}") from None
    except OutOfTime:
        return False
    except KeyboardInterrupt:
        session.interrupt()
        return False
    return True
