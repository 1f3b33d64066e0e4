"""Moves bytes to and from a process without ever blocking. It is all that differs between POSIX and Windows."""

import array
import contextlib
import os
import selectors
import sys
import threading
import time
from typing import IO

# No pipe holds more, so one read takes all that a process left behind.
_PIPE_BYTES = 1 << 20

if sys.platform != "win32":
    import fcntl
    import termios

    class Feed:
        """A pipe to a process's standard input. Holding the reading end too, we see what the process has not read."""

        def __init__(self) -> None:
            reading, writing = os.pipe()
            os.set_blocking(writing, False)
            self.reading, self.writing = os.fdopen(reading, "rb", 0), os.fdopen(writing, "wb", 0)
            self.unsent = memoryview(b"")

        def handed_over(self) -> None:
            """The process has started."""

        def send(self, data: bytes) -> None:
            """Queue the data. They are written during waits, as fast as the process takes them."""
            self.unsent = memoryview(data)

        def unread_bytes(self) -> int:
            in_pipe = array.array("i", [0])
            fcntl.ioctl(self.reading, termios.FIONREAD, in_pipe)
            return in_pipe[0] + len(self.unsent)

        def is_read(self) -> bool:
            """Whether the process has taken all that was sent. It may leave the last line end."""
            return not self.unsent and self.unread_bytes() <= 1

        def end(self) -> None:
            self.writing.close()

        def close(self) -> None:
            self.reading.close()
            self.writing.close()

    def exchange(open_streams: dict[IO[bytes], bytearray], feed: Feed | None, pause: float) -> None:
        """Read and write what the pipes allow, after waiting at most `pause`. A stream that has ended is removed."""
        with selectors.PollSelector() as pipes:
            for stream in open_streams:
                pipes.register(stream, selectors.EVENT_READ, stream)
            if feed and feed.unsent:
                pipes.register(feed.writing, selectors.EVENT_WRITE)
            ready = pipes.select(pause)
        for key, _ in ready:
            if feed and key.data is None:
                with contextlib.suppress(BlockingIOError):
                    feed.unsent = feed.unsent[os.write(key.fd, feed.unsent) :]
            elif chunk := os.read(key.fd, _PIPE_BYTES):
                open_streams[key.data].extend(chunk)
            else:
                del open_streams[key.data]

else:
    import ctypes
    import msvcrt
    from ctypes import wintypes

    _POLL_SECONDS = 0.001
    # By the time that an answer has come, the writer needs only to be woken.
    _SECONDS_TO_WAKE = 0.2

    _peek = ctypes.WinDLL("kernel32").PeekNamedPipe
    _peek.argtypes = [wintypes.HANDLE, wintypes.LPVOID, wintypes.DWORD, *[wintypes.LPDWORD] * 3]

    class Feed:
        """A pipe to a process's standard input.

        Windows has no write that does not block, and a look into a pipe waits for as long as the process waits on it.
        So a thread writes, and then flushes, which returns once the process has read everything.
        """

        def __init__(self) -> None:
            reading, writing = os.pipe()
            self.reading, self._writing = os.fdopen(reading, "rb", 0), os.fdopen(writing, "wb", 0)
            self.unsent = b""
            self._unread, self._writer = 0, threading.Thread()

        def handed_over(self) -> None:
            """The process has started. Without our copy of its end, the writer is released when the process dies."""
            self.reading.close()

        def send(self, data: bytes) -> None:
            self._unread = len(data)
            self._writer = threading.Thread(target=self._write, args=(memoryview(data),), daemon=True)
            self._writer.start()

        def _write(self, data: memoryview) -> None:
            with contextlib.suppress(OSError, ValueError):
                while data:
                    data = data[self._writing.write(data) :]
                os.fsync(self._writing.fileno())
                self._unread = 0

        def unread_bytes(self) -> int:
            """All that was last sent, until the last of it has been read."""
            return self._unread

        def is_read(self) -> bool:
            self._writer.join(_SECONDS_TO_WAKE)
            return not self._unread

        def end(self) -> None:
            """Closing waits for the writer, which may be waiting for the process."""
            threading.Thread(target=self._writing.close, daemon=True).start()

        def close(self) -> None:
            self.reading.close()
            self.end()

    def exchange(open_streams: dict[IO[bytes], bytearray], feed: Feed | None, pause: float) -> None:
        """Read what the pipes hold, after waiting at most `pause`. A stream that has ended is removed."""
        has_news = False
        for stream, collected in list(open_streams.items()):
            waiting = wintypes.DWORD()
            if not _peek(msvcrt.get_osfhandle(stream.fileno()), None, 0, None, ctypes.byref(waiting), None):
                del open_streams[stream]
            elif waiting.value:
                collected.extend(os.read(stream.fileno(), min(waiting.value, _PIPE_BYTES)))
                has_news = True
        if pause and not has_news:
            time.sleep(min(pause, _POLL_SECONDS))
