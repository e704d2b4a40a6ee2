"""The scanner for C and C++ on its own, with calls and bindings made by hand."""

import os
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

from rotcheck.adapters.native import cpp_launch
from rotcheck.adapters.scanning import cpp
from rotcheck.adapters.scanning.model import (
    Binding,
    Call,
    Fixed,
    Numbers,
    Option,
    Output,
    Plan,
    Refusal,
    Symbol,
    Target,
    signature_for,
)
from rotcheck.contract.errors import RotcheckError, UnavailableError
from rotcheck.contract.operations import Kind

# Exact in float32, and different in every column.
ROWS = np.arange(1.0, 1 + 3 * 20).reshape(3, 20) / 4


@pytest.fixture(scope="module", autouse=True)
def toolchain(need, unavailable, tmp_path_factory):
    need("c++")
    if not find_spec("clang"):
        unavailable("libclang is not installed")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ROTCHECK_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("CXXFLAGS", "-O0")
        yield


def scanner(folder, files, named=None, **options):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    names = tuple(str(folder / name) for name in named or [next(iter(files))])
    return closing(cpp.scanner(Target(names, **options)))


def find(scan, label):
    [candidate] = [each for each in scan.candidates() if each.label == label]
    return candidate


def shapes(scan):
    """Such as {"mul": ["4! 4 4 -> 0"]}, where ! is writable and ? is optional."""
    found = {}
    for each in scan.candidates():
        words = [
            f"{p.size or p.holds}{'!' * p.writable}{'?' * p.optional}" for p in each.parameters
        ]
        found.setdefault(each.label, []).append(" ".join([*words, "->", str(each.returned_size)]))
    return found


def take(start, stop):
    return Numbers(tuple(range(start, stop)), None)


def ask(scan, label, *arguments):
    answers = scan.call(Call(find(scan, label), arguments), ROWS)
    return answers if isinstance(answers, Refusal) else answers[0]


CLASSES = """
namespace geo {
enum class Order { XYZ, ZYX, Default = XYZ };
template <class T> struct Vec3 { T x, y, z; };
template <class T = float> class Quat {
public:
    Quat(T w, T x, T y, T z) : m_x(x), m_y(y), m_z(z), m_w(w) {}
    using Vector = Vec3<T>;
    /// Turns a vector.
    Vector rotate(const Vector& v) const;
    Quat& normalize();
    static Quat fromEuler(const Vec3<T>& angles, Order order = Order::ZYX, bool degrees = false);
    template <Order order> Vec3<T> euler() const;
    friend Quat operator*(const Quat& a, const Quat& b) { return a; }
    bool operator==(const Quat&) const;
    void erase() = delete;
private:
    void secret();
    T m_x, m_y, m_z, m_w;
};
using Quatf = Quat<float>;
template <class T> Quat<T> identity();
struct Socket { int descriptor; };
void send(Socket& socket, const Quat<double>& q);
float length(Vec3<float> v);
double length(Vec3<double> v);
namespace detail { float hidden(Vec3<float> v); }
}
"""


def test_lists_members_templates_and_overloads(tmp_path):
    with scanner(tmp_path, {"geo.hpp": CLASSES}) as scan:
        assert shapes(scan) == {
            "Quat": ["1 1 1 1 -> 4"],
            "Quat::rotate": ["4 3 -> 3"],
            "Quat::normalize": ["4! -> 4"],
            "Quat::fromEuler": ["3 option? option? -> 4"],
            "Quat::euler<XYZ>": ["4 -> 3"],
            "Quat::euler<ZYX>": ["4 -> 3"],
            "operator*": ["4 4 -> 4"],
            "identity": ["-> 4"],
            "send": ["other unknown -> None"],
            "length": ["3 -> 1", "3 -> 1"],
        }
        assert find(scan, "Quat::rotate").doc == "Turns a vector."
        assert find(scan, "identity").returns == "Quat"
        _, order, degrees = find(scan, "Quat::fromEuler").parameters
        assert order.values == (Symbol("geo::Order::XYZ"), Symbol("geo::Order::ZYX"))
        assert (order.default, degrees.default) == (Symbol("geo::Order::ZYX"), False)
        assert "takes Socket, which is not" in ask(scan, "send", None, None).reason


def test_lists_c_arrays_unions_and_padded_types(tmp_path):
    header = """
        typedef float quat[4];
        typedef double vec3[4], mat3[12];
        typedef struct { float x, y, z, w; } Vector3;
        typedef struct { float x, y, z; int pad; } Padded;
        typedef union { struct { float x, y, z, w; }; float all[4]; } Either;
        typedef struct { float m[2][2]; } Mat2;
        typedef struct { Vector3 rows[3], origin; } Transform;
        Transform inverse(Transform t);
        typedef struct { float r[9], t[3]; } Transformation3;
        void undo(Transformation3* t);
        void mul(quat out, const quat a, const quat b);
        void turn(vec3 out, const mat3 m, const vec3 v);
        void matrix(float m[3][3], const float* q, float (*rows)[4]);
        Either mixed(const Vector3* v, Padded p);
        float planar(Mat2 m);
        #define quat_mul mul
    """
    with scanner(tmp_path, {"c.h": header}) as scan:
        assert shapes(scan) == {
            "mul": ["4! 4 4 -> 0"],
            "quat_mul": ["4! 4 4 -> 0"],
            "turn": ["3! 9 3 -> 0"],
            "matrix": ["9! numbers numbers! -> 0"],
            "mixed": ["3 3 -> 4"],
            "inverse": ["12 -> 12"],
            "undo": ["12! -> 0"],
            "planar": ["other -> None"],
        }


@pytest.mark.parametrize(
    ("prefix", "kept"), [("LIB_", ""), ("lib", ""), ("Quaternion", "Quaternion"), ("q_", "q_")]
)
def test_a_prefix_of_the_whole_library_is_no_part_of_a_name(tmp_path, prefix, kept):
    names = ["Mul", "Dot", "Slerp", "Norm"]
    header = "".join(f"float {prefix}{name}(float x);" for name in names)
    with scanner(tmp_path, {"a.h": header}) as scan:
        assert [each.name for each in scan.candidates()] == [kept + name for name in names]
        assert [each.label for each in scan.candidates()] == [prefix + name for name in names]


def test_reads_plain_comments_also_in_an_installed_library(tmp_path, monkeypatch):
    monkeypatch.setenv("CPLUS_INCLUDE_PATH", str(tmp_path))
    with scanner(tmp_path, {"a.h": "// In row-major\n// order.\nvoid fill(float* m);"}) as scan:
        assert find(scan, "fill").doc == "In row-major\norder."


def test_lists_included_files_only_where_they_are_part_of_the_target(tmp_path):
    files = {
        "lib/quaternion.hpp": '#include "vec.hpp"\n#include "impl/type_quat.hpp"\nfloat a(float);',
        "lib/vec.hpp": "float b(float);",
        "lib/impl/type_quat.hpp": "float c(float);",
        "lib/all.hpp": '#include "vec.hpp"',
    }
    with scanner(tmp_path, files) as scan:
        assert set(shapes(scan)) == {"a", "c"}
    with scanner(tmp_path, files, ["lib/all.hpp"]) as scan:
        assert set(shapes(scan)) == {"b"}


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"a.hpp": "#include <no/such.hpp>"}, r"no/such\.hpp(.|\n)*with -I"),
        ({"a.hpp": "Quat conjugate(Quat q);"}, r"does not compile(.|\n)*Quat"),
        ({'a"b.hpp': ""}, "#include cannot name"),
    ],
)
def test_a_bad_target_is_a_clear_error(tmp_path, files, message):
    with pytest.raises(RotcheckError, match=message), scanner(tmp_path, files) as scan:
        scan.candidates()


def test_says_how_to_get_libclang(monkeypatch):
    monkeypatch.setattr(cpp, "find_spec", lambda _: None)
    with pytest.raises(UnavailableError, match="install libclang"):
        cpp.scanner(Target(("a.hpp",)))


# Each function moves numbers in a way that shows where they went.
MOVERS = """
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <stdexcept>
#include <tuple>
struct Vec3 { float x, y, z; };
struct Quat {
    float x, y, z, w;
    Quat& doubleW() { w *= 2; return *this; }
};
struct Pose { Vec3 t; Quat q; };
class Sealed {
    double b, a, c;
public:
    Sealed(double a, double b, double c) : b(b), a(a), c(c) {}
    Sealed next() const { return {a + 1, b, c}; }
};
struct Mat4 { float m[4][4]; };
enum Which { FIRST = 5, LAST = 9 };

class Novice {
    double x, y, z;
public:
    virtual ~Novice() {}
    double& operator[](int i) { return i == 0 ? z : i == 1 ? y : x; }
    double first() const { return x; }
};
struct Tools { float twice(float x) { return 2 * x; } };
typedef float Lanes __attribute__((vector_size(16)));

inline Lanes square(Lanes v) { return v * v; }
inline float w_of(const Quat& q) { puts("noise"); return q.w; }
inline void reverse(const double* in, double* out) {
    assert(reinterpret_cast<size_t>(in) % 32 == 0);
    for (int i = 0; i < 3; ++i) out[i] = in[2 - i];
}
inline void corner(Mat4* out, const Quat& q) {
    for (int i = 0; i < 9; ++i) out->m[i / 3][i % 3] = q.w;
}
inline float pick(Vec3 v, Which which = LAST, float k = 2.0f) {
    return k * (which == LAST ? v.z : v.x);
}
inline float letter(Vec3 v, const char* axis) { return axis[0] == 'y' ? v.y : v.x; }
inline std::tuple<float, Vec3> split(Quat q) { return {q.w, {q.x, q.y, q.z}}; }
inline bool parts(const Quat& q, float& w, Vec3& v) {
    w = q.w;
    v = {q.x, q.y, q.z};
    return q.w < 9;
}
inline Pose same(const Pose& p) { return p; }
inline Quat add(Quat a, Vec3 v, float k) { return {a.x + v.x, a.y + v.y, a.z + v.z, a.w + k}; }
inline void rows(Vec3* out, float k) { out[0] = out[1] = {k, k, k}; }
inline float picky(float x) { assert(x < 1); return x; }
inline float thrower(float) { throw std::domain_error("not today"); }
inline float crasher(float) { return *static_cast<volatile float*>(nullptr); }
inline float leaver(float) { exit(3); }
inline float hanger(float x) { for (volatile int i = 0;; i = 0) {} return x; }
inline float writer(float x) { fclose(fopen("written-by-scan", "w")); return x; }
template <class T> T broken(T x, const T* y) { return x.missing; }
struct Frozen { const float x = 0, y = 0, z = 0; };
inline float frozen(Frozen v) { return v.x; }
float undefined(float x);
inline float indirect(float x) { return undefined(x); }
"""


@pytest.fixture(scope="module")
def movers(tmp_path_factory):
    with scanner(tmp_path_factory.mktemp("movers"), {"movers.hpp": MOVERS}, timeout=2) as scan:
        scan.prepare(scan.candidates())
        yield scan


@pytest.mark.slow
@pytest.mark.parametrize(
    ("label", "arguments", "expected"),
    [
        ("w_of", [take(0, 4)], ROWS[:, [0]]),
        ("Quat::doubleW", [take(0, 4)], ROWS[:, :4] * [2, 1, 1, 1]),
        ("Sealed::next", [take(0, 3)], np.add(ROWS[:, :3], [0, 1, 0])),
        ("reverse", [take(0, 3), Output(3, None)], ROWS[:, [2, 1, 0]]),
        ("pick", [take(0, 3), None, None], 2 * ROWS[:, [2]]),
        ("pick", [take(0, 3), Option(Symbol("FIRST")), None], 2 * ROWS[:, [0]]),
        ("pick", [take(0, 3), None, Fixed((3.0,), Kind.SCALAR)], 3 * ROWS[:, [2]]),
        ("letter", [take(0, 3), Option("y")], ROWS[:, [1]]),
        ("Novice::first", [take(0, 3)], ROWS[:, [2]]),
        ("Tools::twice", [take(0, 1)], 2 * ROWS[:, :1]),
        ("square", [take(0, 4)], ROWS[:, :4] ** 2),
        ("split", [take(0, 4)], ROWS[:, :4]),
        ("picky", [take(0, 1)], [[0.25], [np.nan], [np.nan]]),
        ("parts", [take(0, 4), Output(1, None), Output(3, None)], [*ROWS[:2, :4], [np.nan] * 4]),
    ],
)
def test_numbers_go_in_and_come_out(movers, label, arguments, expected):
    np.testing.assert_array_equal(ask(movers, label, *arguments).values, expected)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("label", "arguments", "reason", "final"),
    [
        ("reverse", [take(0, 2), Output(3, None)], "not finite", False),
        ("reverse", [take(0, 3), Output(2, None)], "wrote beyond", False),
        ("rows", [Output(3, None), take(0, 1)], "wrote beyond", False),
        ("Quat::doubleW", [Output(4, None)], "left an output unwritten", False),
        ("w_of", [take(0, 3)], "cannot take that as its q", False),
        ("picky", [take(9, 10)], "x < 1", False),
        ("thrower", [take(0, 1)], "threw an exception: not today", False),
        ("crasher", [take(0, 1)], "crashed", True),
        ("leaver", [take(0, 1)], "exited with code 3", True),
        ("hanger", [take(0, 1)], "did not return within 2 s", True),
        ("broken", [take(0, 1), take(0, 1)], "does not compile: ", True),
        ("frozen", [take(0, 3)], "does not compile: ", True),
        ("undefined", [take(0, 1)], "nothing defines undefined(float)", True),
        ("indirect", [take(0, 1)], "nothing defines undefined(float)", True),
    ],
)
def test_a_function_that_fails_loses_no_other(movers, label, arguments, reason, final):
    refusal = ask(movers, label, *arguments)
    assert reason in refusal.reason
    assert refusal.final == final
    np.testing.assert_array_equal(ask(movers, "w_of", take(0, 4)).values, ROWS[:, [0]])


@pytest.mark.slow
def test_calls_run_in_a_temporary_folder(movers, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ask(movers, "leaver", take(0, 1))
    assert not isinstance(ask(movers, "writer", take(0, 1)), Refusal)
    assert not os.listdir()


def bound(scan, operation, label, arguments, results, **conventions):
    """A binding, and what the adapter must give for ROWS."""
    answer = ask(scan, label, *arguments)
    call, signature = (
        Call(find(scan, label), tuple(arguments)),
        signature_for(operation, conventions),
    )
    binding = Binding(
        operation,
        label,
        call,
        answer.parts,
        results,
        answer.way,
        answer.precision,
        conventions,
        signature,
        comment="Ends in a backslash \\",
    )
    return binding, answer.values[:, [column for result in results for column in result]]


def assert_adapter_agrees(scan, path, cases):
    plan = Plan('a "name"', "float32", {}, tuple(binding for binding, _ in cases), ("A heading.",))
    [(file, text)] = scan.write(plan, path).items()
    file.parent.mkdir(exist_ok=True)
    file.write_text(text)
    with closing(cpp_launch(file, ()).open()) as subject:
        for binding, expected in cases:
            width = sum(field.width for field in binding.signature.inputs)
            name = f"{binding.operation}@{binding.function}"
            # An operation's first binding goes by the plain name.
            name = name if name in subject.info.operations else binding.operation
            reply = subject.call(name, ROWS[:, :width])
            np.testing.assert_array_equal(reply.values, expected, binding.function)
    return text


@pytest.mark.slow
def test_the_adapter_makes_the_same_calls(movers):
    quat, axis_angle, identity = ((0, 1, 2, 3),), ((1, 2, 3), (0,)), Fixed((1, 0, 0, 0), Kind.QUAT)
    scalars, three = [take(0, 1), take(1, 2), take(2, 3)], ((0, 1, 2),)
    outputs = [take(0, 4), Output(1, None), Output(3, None)]
    pose = [Numbers((4, 5, 6, 0, 1, 2, 3), None)]
    cases = [
        bound(movers, "norm", "w_of", [take(0, 4)], ((0,),)),
        bound(movers, "conjugate", "square", [take(0, 4)], quat),
        bound(movers, "norm", "Tools::twice", [take(1, 2)], ((0,),)),
        bound(movers, "normalize", "Quat::doubleW", [take(0, 4)], quat),
        bound(movers, "rotate_vector", "Sealed::next", [take(4, 7)], three),
        bound(movers, "rotate_vector", "Sealed", scalars, three),
        bound(movers, "rotate_vector", "reverse", [take(4, 7), Output(3, None)], three),
        bound(movers, "vector_angle", "pick", [take(3, 6), Option(Symbol("FIRST"))], ((0,),)),
        bound(movers, "vector_angle", "letter", [take(0, 3), Option("y")], ((0,),)),
        bound(movers, "quat_to_axis_angle", "split", [take(0, 4)], axis_angle),
        bound(movers, "quat_to_axis_angle", "parts", outputs, axis_angle),
        bound(movers, "pose_inverse", "same", pose, ((3, 4, 5, 6), (0, 1, 2))),
        bound(movers, "axis_angle_to_quat", "add", [identity, take(0, 3), take(3, 4)], quat),
        bound(
            movers,
            "quat_to_matrix",
            "corner",
            [Output(16, None), take(0, 4)],
            (tuple(range(16)),),
            matrix_size="4x4",
        ),
    ]
    folder = Path(find(movers, "w_of").file).parent
    text = assert_adapter_agrees(movers, folder / "tests" / "adapter.cpp", cases)
    assert '#include "../movers.hpp"' in text
    assert 'adapter.operation("norm@w_of", [](Quat q) { return w_of(q); });' in text
    assert str(folder) not in text


@pytest.mark.slow
def test_a_c_file_is_compiled_as_c(tmp_path):
    # In C, abs takes an int. In C++ this would be right, and the fault would stay hidden.
    source = """
        #include <math.h>
        #include <stdlib.h>
        #define SIZE 4
        typedef struct { float v[SIZE]; } Quat;
        static float hidden(float x) { return x; }
        float size(const Quat* restrict new) { return hidden(abs(new->v[0])); }
        void copy(float out[static 3][3], float (*in)[3]) {
            for (int i = 0; i < 9; ++i) out[i / 3][i % 3] = in[i % 3][i / 3];
        }
        int main(void) { return 0; }
    """
    with scanner(tmp_path, {"with space/q.c": source}) as scan:
        assert set(shapes(scan)) == {"size", "copy"}
        scan.prepare(scan.candidates())
        size = bound(scan, "norm", "size", [take(0, 4)], ((0,),))
        np.testing.assert_array_equal(size[1], np.floor(ROWS[:, [0]]))
        arguments, results = [Output(9, None), take(0, 9)], (tuple(range(9)),)
        copy = bound(scan, "inverse", "copy", arguments, results, form="matrix")
        assert_adapter_agrees(scan, tmp_path / "adapter.cpp", [size, copy])


@pytest.mark.slow
def test_source_files_are_found_and_a_second_scan_compiles_nothing(tmp_path, monkeypatch):
    files = {
        "include/lib/quat.hpp": '#include "vec.hpp"\nfloat outer(float x);\nfloat absent(float x);',
        "include/lib/vec.hpp": "float inner(float x);",
        "src/quat.cpp": "#include <lib/quat.hpp>\nfloat outer(float x) { return inner(x) + 1; }",
        "src/vec.cpp": "#include <lib/vec.hpp>\nfloat inner(float x) { return 2 * x; }",
    }
    for _ in range(2):
        with scanner(tmp_path, files, include_dirs=(tmp_path / "include",)) as scan:
            scan.prepare(scan.candidates())
            np.testing.assert_array_equal(
                ask(scan, "outer", take(0, 1)).values, 2 * ROWS[:, :1] + 1
            )
            assert "does not link" in ask(scan, "absent", take(0, 1)).reason
            [text] = scan.write(Plan("lib", "float32", {}, ()), tmp_path / "adapter.cpp").values()
        assert "// rotcheck sources: src/quat.cpp src/vec.cpp\n#include <lib/quat.hpp>" in text
        monkeypatch.delattr("rotcheck.adapters.native.recipe.Recipe.build", raising=False)


@pytest.mark.slow
def test_a_found_source_file_that_does_not_compile_costs_only_its_functions(tmp_path):
    files = {
        "quat.hpp": "float outer(float x);\ninline float inner(float x) { return x; }",
        "quat.cpp": '#include "quat.hpp"\n#include <no/such.hpp>',
    }
    with scanner(tmp_path, files) as scan:
        scan.prepare(scan.candidates())
        np.testing.assert_array_equal(ask(scan, "inner", take(0, 1)).values, ROWS[:, :1])
        reason = ask(scan, "outer", take(0, 1)).reason
        assert "quat.cpp was left out, since it does not compile: no/such.hpp" in reason
