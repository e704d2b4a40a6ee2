//| summary = "rotation.h of the Ceres Solver, with derivatives by its Jet"
//| precisions = ["float64", "float32"]
//| header = "ceres/rotation.h"
//| subfolder = "include"
//| install = "run `apt install libceres-dev` or `brew install ceres-solver`, or pass its folder with -I"
//| [[needs]]
//| header = "Eigen/Core"
//| subfolder = "eigen3"
//| install = "Ceres includes it: run `apt install libeigen3-dev`, or pass its folder with -I"
//| [[needs]]
//| header = "glog/logging.h"
//| subfolder = "include"
//| install = "Ceres includes it: run `apt install libgoogle-glog-dev`, or pass its folder with -I"

// Its debug checks only compare pointers, and are all that would need a library to link.
#ifndef NDEBUG
#define NDEBUG
#endif
// Later releases of glog refuse to be included without this, which their CMake target sets.
#ifndef GLOG_USE_GLOG_EXPORT
#define GLOG_USE_GLOG_EXPORT
#endif
#include <ceres/jet.h>
#include <ceres/rotation.h>
#include <ceres/version.h>

#include <rotcheck.hpp>

#ifndef ROTCHECK_REAL
#define ROTCHECK_REAL double
#endif

using Real = ROTCHECK_REAL;
using Jet = ceres::Jet<Real, 1>;
ROTCHECK_DUAL(Jet, v.a, v.v[0]);

// Ceres takes each argument by pointer, and then a pointer for the result.
template <class Result, class... Argument>
static auto calling(void (*function)(const typename Argument::value_type*...,
                                     typename Result::value_type*)) {
    return [function](const Argument&... argument) {
        Result result;
        function(argument.data()..., result.data());
        return result;
    };
}

#if __has_include(<ceres/internal/euler_angles.h>)
#define HAS_EULER_SYSTEMS
template <class T, class System>
static void bind_euler(rotcheck::Adapter& adapter, const std::string& sequence) {
    using V = std::array<T, 3>;
    using M = std::array<T, 9>;
    adapter.operation("euler_to_matrix." + sequence + "@EulerAnglesToRotation",
                      calling<M, V>(ceres::EulerAnglesToRotation<System>));
    adapter.operation("matrix_to_euler." + sequence + "@RotationMatrixToEulerAngles",
                      calling<V, M>(ceres::RotationMatrixToEulerAngles<System>));
}
#endif

template <class T>
static rotcheck::Adapter on_scalar() {
    using namespace ceres;
    using V = std::array<T, 3>;
    using Q = std::array<T, 4>;
    using M = std::array<T, 9>;
    const rotcheck::Conventions columns = {{"matrix_order", "column-major"}};

    rotcheck::Adapter adapter("ceres", rotcheck::precision_of<Real>, CERES_VERSION_STRING);
    adapter.operation("multiply@QuaternionProduct", calling<Q, Q, Q>(QuaternionProduct));
    adapter.operation("rotate_vector@QuaternionRotatePoint",
                      calling<V, Q, V>(QuaternionRotatePoint));
    adapter.operation("rotate_vector@UnitQuaternionRotatePoint",
                      calling<V, Q, V>(UnitQuaternionRotatePoint));
    adapter.operation("quat_to_matrix@QuaternionToRotation", calling<M, Q>(QuaternionToRotation));
    adapter.operation("quat_to_matrix@QuaternionToScaledRotation",
                      calling<M, Q>(QuaternionToScaledRotation));
    adapter.operation("quat_to_rotvec@QuaternionToAngleAxis", calling<V, Q>(QuaternionToAngleAxis));
    adapter.operation("rotvec_to_quat@AngleAxisToQuaternion", calling<Q, V>(AngleAxisToQuaternion));
    adapter.operation("matrix_to_quat@RotationMatrixToQuaternion",
                      calling<Q, M>(RotationMatrixToQuaternion), columns);
    adapter.operation("matrix_to_rotvec@RotationMatrixToAngleAxis",
                      calling<V, M>(RotationMatrixToAngleAxis), columns);
    adapter.operation("rotvec_to_matrix@AngleAxisToRotationMatrix",
                      calling<M, V>(AngleAxisToRotationMatrix), columns);
    // No operation turns a vector by a rotation vector. The turned axes are the matrix's columns.
    adapter.operation("rotvec_to_matrix@AngleAxisRotatePoint",
                      [turned = calling<V, V, V>(AngleAxisRotatePoint)](const V& v) {
                          const T o(0), i(1);
                          return std::array<V, 3>{turned(v, {i, o, o}), turned(v, {o, i, o}),
                                                  turned(v, {o, o, i})};
                      },
                      columns);
    adapter.operation("euler_to_matrix@EulerAnglesToRotationMatrix",
                      [](const V& angles) {
                          M m;
                          EulerAnglesToRotationMatrix(angles.data(), 3, m.data());
                          return m;
                      },
                      {{"angle_unit", "degrees"}});
#ifdef HAS_EULER_SYSTEMS
    // From 2.2. Its code branches on the kind, frame and handedness: here is one sequence of each.
    bind_euler<T, IntrinsicXYZ>(adapter, "XYZ");
    bind_euler<T, IntrinsicZYX>(adapter, "ZYX");
    bind_euler<T, IntrinsicZXZ>(adapter, "ZXZ");
    bind_euler<T, IntrinsicZYZ>(adapter, "ZYZ");
    bind_euler<T, ExtrinsicXYZ>(adapter, "xyz");
    bind_euler<T, ExtrinsicZYX>(adapter, "zyx");
    bind_euler<T, ExtrinsicZXZ>(adapter, "zxz");
    bind_euler<T, ExtrinsicZYZ>(adapter, "zyz");
#endif
    return adapter;
}

ROTCHECK_ADAPTER() {
    rotcheck::Adapter adapter = on_scalar<Real>();
    adapter.derivatives(on_scalar<Jet>());
    adapter.declare("unit_input", "the comments on these two ask for a unit quaternion",
                    {"rotate_vector@UnitQuaternionRotatePoint", "quat_to_rotvec"});
    adapter.declare("unit_input", "its comment says that the squared norm scales the matrix",
                    {"quat_to_matrix@QuaternionToScaledRotation"});
    return adapter;
}
