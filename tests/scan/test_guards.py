"""A scan runs code that nobody pointed it at. All files and servers here are the test's own."""

import socket

import pytest

from rotcheck.contract.errors import RotcheckError


def reasons(scan):
    return {row.function: row.reason for row in scan.unidentified}


def test_a_function_that_reaches_outside_is_stopped_and_left_out(identified, tmp_path):
    kept = tmp_path / "kept"
    kept.write_text("data")
    with socket.create_server(("127.0.0.1", 0)) as server:
        scan = identified(f"""
        import os, socket, subprocess, sys
        def quat_conj(q):
            try:
                open({str(tmp_path / "log")!r}, "w")
            except OSError:
                pass
            return _conj(q)
        def quat_inverse(q): os.remove({str(kept)!r})
        def quat_norm(q): socket.create_connection({server.getsockname()!r})
        def quat_normalize(q):
            subprocess.run([sys.executable, "-c", "open('started', 'w')"], cwd={str(tmp_path)!r})
        def quat_to_matrix(q): os._exit(3)
        def quat_mul(a, b): return _mul(a, b)
        """)
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()
    assert list(tmp_path.iterdir()) == [kept]
    assert reasons(scan) == {
        "quat_conj": f"it tried to write to {tmp_path / 'log'}",
        "quat_inverse": "it tried to change a file",
        "quat_norm": "it tried to use a socket",
        "quat_normalize": "it tried to start a process",
        "quat_to_matrix": "it exited with code 3",
    }
    assert [row.function for row in scan.identified] == ["quat_mul"]


@pytest.mark.slow
def test_a_hang_costs_only_that_function(identified):
    source = """
    def quat_conj(q):
        while True: pass
    def quat_mul(a, b): return _mul(a, b)
    """
    scan = identified(source, timeout=1.5)
    assert reasons(scan) == {"quat_conj": "it did not return within 1.5 s"}
    assert [row.function for row in scan.identified] == ["quat_mul"]


def test_what_suggests_no_arithmetic_is_never_called(identified):
    source = '''
    import os
    def send_quaternion(q): os._exit(1)
    def set_orientation(quat): os._exit(1)
    def point_camera(quat):
        """Moves the gimbal."""
        os._exit(1)
    def follow(q): os._exit(1)
    def rotate(angle): os._exit(1)
    def quat_conj(q): os._exit(1)
    class RotationStage:
        def __init__(self, *numbers): os._exit(1)
        def quat_to_matrix(self, q): os._exit(1)
    def combine(a, b): return _mul(a, b)
    '''
    scan = identified(source, exclude=["quat_c*"], include=["combine"])
    assert not any(row.called for row in scan.unidentified)
    assert len(scan.unidentified) == 5
    assert scan.unrelated == ["follow", "rotate"]
    assert [row.operation for row in scan.identified] == ["multiply"]


def test_the_import_is_guarded_too(identified, tmp_path):
    with pytest.raises(RotcheckError, match=r"cannot import geometry: .*write to .*geometry.py:\d"):
        identified(f"open({str(tmp_path / 'log')!r}, 'w')")
    assert not list(tmp_path.iterdir())
