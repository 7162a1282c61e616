"""Starts the program without loading its libraries again, which takes three times as long as a typical test's run.

`fork_server.py SOCKET --serve MODULE` loads the program, built as a module, and forks for each request.
`fork_server.py SOCKET ARGUMENT...` stands in for the program, also under mpirun: it hands over its arguments,
directory, environment and streams, and ends as the program did.
"""
import _socket  # the client starts thousands of times, and the socket module takes longer to import than all else
import marshal
import os
import sys

# MPICH's launcher talks to a rank through a further descriptor.
DESCRIPTORS = [0, 1, 2, *map(int, os.environ.get("PMI_FD", "").split())]
STREAMS = b"".join(number.to_bytes(4, sys.byteorder) for number in DESCRIPTORS)


def request(path, arguments):
    connection = _socket.socket(_socket.AF_UNIX, _socket.SOCK_SEQPACKET)
    connection.connect(path)
    connection.sendmsg([marshal.dumps((list(map(os.fsencode, arguments)), os.getcwd(), dict(os.environb)))],
                       [(_socket.SOL_SOCKET, _socket.SCM_RIGHTS, STREAMS)])
    status = int(connection.recv(16))
    if status < 0:
        os.kill(os.getpid(), -status)
    os._exit(status)


def serve(path, module):
    import ctypes
    import select
    import signal
    import socket
    program = ctypes.CDLL(module, ctypes.RTLD_GLOBAL)

    def run(connection):
        message, streams, _, _ = socket.recv_fds(connection, 1 << 20, 4)
        arguments, directory, environment = marshal.loads(message)
        for number, stream in enumerate(streams[:3]):
            os.dup2(stream, number)
        os.chdir(directory)
        os.environb.clear()
        os.environb.update(environment)
        os.environ.update(("PMI_FD", str(stream)) for stream in streams[3:])
        words = (ctypes.c_char_p * (len(arguments) + 2))(b"swme", *arguments, None)
        program.exit(program.ProgramMain(len(words) - 1, words))

    def supervise(connection):
        """A client that is killed, as by mpirun after an abort, takes its run with it."""
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        select.select([connection], [], [])
        ended, alive = os.pipe()
        child = os.fork()
        if child == 0:
            run(connection)
        os.close(alive)
        hang_up = select.poll()
        for descriptor in (ended, connection):
            hang_up.register(descriptor, 0)
        if ended not in dict(hang_up.poll()):
            os.kill(child, signal.SIGKILL)
        connection.send(b"%d" % os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))

    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as server:
        server.bind(path)
        server.listen(64)
        print("ready", flush=True)
        while sys.stdin not in select.select([server, sys.stdin], [], [])[0]:
            with server.accept()[0] as connection:
                if os.fork() == 0:
                    try:
                        supervise(connection)
                    finally:
                        os._exit(0)


if __name__ == "__main__":
    if sys.argv[2:3] == ["--serve"]:
        serve(sys.argv[1], sys.argv[3])
    else:
        request(sys.argv[1], sys.argv[2:])
