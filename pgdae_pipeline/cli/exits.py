"""The exit codes."""

DONE = 0
FAILED = 1
BAD_INPUT = 2
NO_PLAN = 3
# As a shell reports a process ended by SIGINT and by SIGPIPE.
INTERRUPTED = 130
PIPE_CLOSED = 141
