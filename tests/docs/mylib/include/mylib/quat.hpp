// The library that the C++ guide binds.
#pragma once

namespace mylib {

struct Vec3 {
    float x, y, z;
};

struct Quat {
    float w, x, y, z;

    Quat operator*(Quat b) const {
        return {w * b.w - x * b.x - y * b.y - z * b.z, w * b.x + x * b.w + y * b.z - z * b.y,
                w * b.y - x * b.z + y * b.w + z * b.x, w * b.z + x * b.y - y * b.x + z * b.w};
    }

    // Needs a unit quaternion.
    Vec3 rotate(Vec3 v) const {
        const Quat r = *this * Quat{0, v.x, v.y, v.z} * Quat{w, -x, -y, -z};
        return {r.x, r.y, r.z};
    }
};

}  // namespace mylib
