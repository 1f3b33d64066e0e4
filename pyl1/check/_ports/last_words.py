"""Finds the error message in what a failing program wrote, amid its stack trace."""

import itertools
import re

MOST_CHARACTERS = 400
_MOST_LINES = 4

# The line with which a run-time system starts its message.
_HEADLINE = re.compile(
    r"""
      [\w.$]*(Error|Exception)\b            # Python, Node, R
    | Exception\ in\ thread | Caused\ by:   # Java
    | At\ line\ \d+\ of\ file | (ERROR\ )?STOP\b | Program\ received\ signal | forrtl:   # Fortran
    | thread\ .*\ panicked | panic: | terminate\ called | (==\d+==)?ERROR:               # Rust, Go, C++, Julia
    """,
    re.X,
)
# Stack frames, and the lines that frame them.
_TRACE = re.compile(
    r"""
      \s+at\ | \s+\.\.\.\ \d+\ more | \s*\#\d+\s | \s+File\ " | \s*[~^]+$ | Traceback\ \( | Stacktrace:
    | Node\.js\ v | \(Use\ `node | Calls: | Execution\ halted | In\ addition:
    | Error\ termination | Backtrace\ for | note:\ run\ with | goroutine\ \d
    """,
    re.X,
)


def last_words(written: bytes | bytearray) -> str:
    """The last error message that a known run-time system wrote; failing that, the last two lines."""
    lines = [line.rstrip() for line in written.decode(errors="replace").splitlines()]
    message = _after_python_traceback(lines) or _from_last_headline(lines)
    message = message or [line for line in lines if _is_prose(line)][-2:]
    text = " / ".join(line.strip() for line in message)
    half = MOST_CHARACTERS // 2
    return text if len(text) <= MOST_CHARACTERS else f"{text[:half]} ... {text[-half:]}"


def _is_prose(line: str) -> bool:
    return bool(line) and not _TRACE.match(line)


def _after_python_traceback(lines: list[str]) -> list[str]:
    """Python indents its frames, and an exception's name can be any word."""
    frames = [place for place, line in enumerate(lines) if line.startswith('  File "')]
    rest = itertools.dropwhile(lambda line: line.startswith(" "), lines[frames[-1] :] if frames else [])
    return list(filter(None, rest))[:_MOST_LINES]


def _from_last_headline(lines: list[str]) -> list[str]:
    headlines = [place for place, line in enumerate(lines) if _HEADLINE.match(line) and _is_prose(line)]
    if not headlines:
        return []
    message = list(itertools.takewhile(_is_prose, lines[headlines[-1] :]))
    # A port's own chatter may start a line with "Error" too, so a long run of lines keeps its end as well.
    return message if len(message) <= _MOST_LINES else [*message[:2], *message[-2:]]
