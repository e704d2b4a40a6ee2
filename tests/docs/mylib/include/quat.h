/* The C library that the C++ guide binds. */
typedef struct {
    float w, x, y, z;
} Quat;

void quat_mul(const Quat* a, const Quat* b, Quat* out);
