"""A subject that doubles quaternions, and misbehaves on rows that start with a negative number.

Usage: unruly.py MODE LOG. Each process that it starts, itself included, adds its id to LOG.
"""

import array
import os
import sys
import time

mode, log = sys.argv[1:]
calls, out = sys.stdin.buffer, sys.stdout.buffer


def send(data):
    out.write(data)
    out.flush()


def record(pid):
    with open(log, "a") as file:
        print(pid, file=file)


def start_helper(**options):
    import subprocess  # slow to import, and this script starts hundreds of times

    record(subprocess.Popen([sys.executable, "-S", "-c", NAP], **options).pid)


def hang():
    time.sleep(60)


def forever(stream, data):
    while True:
        stream.write(data)
        stream.flush()


def header(rows, message_bytes=0):
    return b"\n@rotcheck reply %d 1000 %d\n" % (rows, message_bytes)


def frame(values, status=0, messages=b""):
    rows = len(values) // 4
    return header(rows, len(messages)) + bytes(values) + bytes([status]) * rows + messages + END


def last_words(code):
    print("many words\n" * 5000 + "\x1b[2Jlast words", file=sys.stderr, flush=True)
    os._exit(code)


NAP = "import time; time.sleep(60)"
END = b"@end\n"
HELLO = b'\n@rotcheck hello {"protocol": 1, "name": "unruly", "operations": {"conjugate": {}}%b}\n'
# What to do instead of sending the good reply.
FAULTS = {
    "abort": lambda v: os.abort(),
    "exit": lambda v: last_words(3),
    "exit-zero": lambda v: os._exit(0),
    "hang": lambda v: hang(),
    "close-stdout": lambda v: (os.close(1), hang()),
    "short-exit": lambda v: (send(frame(v)[:-9]), os._exit(4)),
    "short-alive": lambda v: send(frame(v)[:-9]),
    "endless": lambda v: forever(out, b"x" * 65536),
    "endless-stderr": lambda v: forever(sys.stderr.buffer, b"noise\n" * 1000),
    "endless-header": lambda v: (send(b"\n@rotcheck reply "), forever(out, b"1" * 999)),
    "endless-body": lambda v: (send(header(len(v) // 4)), forever(out, b"\0" * 999)),
    "bad-header": lambda v: send(b"\n@rotcheck reply one -2 3\n"),
    "wrong-rows": lambda v: send(frame(v + v)),
    "huge-messages": lambda v: send(header(len(v) // 4, 10**15)),
    "bad-status": lambda v: send(frame(v, status=9)),
    "bad-message": lambda v: send(frame(v, 1, b"99999999 far away\n")),
    "text-mode": lambda v: send(frame(v).replace(b"\n", b"\r\n")),
    "twice": lambda v: send(frame(v) * 2),
    "orphan": lambda v: (start_helper(), os._exit(5)),
    "helper-hang": lambda v: (start_helper(start_new_session=True), hang()),
}

record(os.getpid())
with open(log) as file:
    restarted = len(file.readlines()) > 1
if mode == "no-restart" and restarted:
    sys.exit("the licence is taken")
if mode == "helpers":
    start_helper()
    start_helper(start_new_session=True)
more = b', "precision": "float32"' if mode == "fickle" and restarted else b""
send(HELLO % more)
if mode == "deaf":
    hang()

served = 0
while line := calls.readline():
    rows = int(line.split()[2])
    if mode == "hasty" and rows > 5000:
        send(frame(array.array("d", [0.0] * 4 * rows)))
        hang()
    values = array.array("d", [2 * x for x in array.array("d", calls.read(32 * rows))])
    guilty = min(values[::4]) < 0
    served += 1
    if guilty and mode in FAULTS:
        FAULTS[mode](values)
        continue
    match mode:
        case "no-restart" | "fickle" if guilty:
            os._exit(6)
        case "batch-exit" if rows == 3:
            os._exit(7)
        case "batch-hang" if rows == 3:
            hang()
        case "big-batch-hang" if rows > 500:
            hang()
        case "worn-out" if served == 3:
            os._exit(8)
        case "slow":
            time.sleep(0.04 * rows)
        case "slow-row" if guilty:
            time.sleep(0.7)
        case "chatty":
            sys.stderr.write("err " * (1 << 20))
            send(b"@rotcheck is chatty\xff\0 " * (1 << 18))
        case "chatty-rows":
            for _ in range(rows):
                send(b"x" * (5 << 20))
    if mode == "dribble":
        # No newline before the marker, CRLF after it, and a read boundary at every byte.
        for byte in b"noise" + frame(values)[1:].replace(b"\n", b"\r\n", 1):
            send(bytes([byte]))
            time.sleep(0.001)
    elif mode == "raises" and guilty:
        send(frame(values, 1, b"0 no \x1b[31m\xff\n" if rows == 1 else b""))
    else:
        send(frame(values))
if mode == "helpers":
    hang()
