// The fixed part of the program through which `rotcheck scan` calls C and C++ functions. It does
// without the kit and most of the standard library, which would double the time to compile it.
//
// A request is three doubles (the function, the count of arguments, the count of rows) and then the
// rows. The reply is those rows after the call. See calling.py for what a row holds.
#ifndef ROTCHECK_PROBE_HPP
#define ROTCHECK_PROBE_HPP

#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

#include <exception>
#include <new>
#include <type_traits>

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#define ROTCHECK_MARK(place) setjmp(place)
#define ROTCHECK_RETURN(place, code) longjmp(place, code)
#define sigjmp_buf jmp_buf
#else
#include <unistd.h>
#define ROTCHECK_MARK(place) sigsetjmp(place, 1)
#define ROTCHECK_RETURN(place, code) siglongjmp(place, code)
#endif

namespace rotcheck_probe {

constexpr int slot_width = 40, max_slots = 24, storage_bytes = 1024;
enum Status { returned, threw, aborted, crashed, overran };

// Copies numbers into a value, or out of it.
struct Copier {
    double* numbers;
    bool inwards;

    template <class Real>
    void operator()(Real& x) {
        if (inwards) x = static_cast<Real>(*numbers);
        *numbers++ = static_cast<double>(x);
    }
};

struct Frame {
    int count;
    // The status, and then the numbers of each slot.
    double row[1 + max_slots * slot_width];
    alignas(64) unsigned char storage[max_slots][storage_bytes];
    size_t used[max_slots];

    double* numbers(int slot) { return row + 1 + slot * slot_width; }
    Copier in(int slot) { return {numbers(slot), true}; }
    Copier out(int slot) { return {numbers(slot), false}; }
    long integer(int slot, int i) { return static_cast<long>(numbers(slot)[i]); }

    // All bits set is a NaN, so a function that reads beyond its argument gives no answer.
    template <class T>
    T& make(int slot) {
        static_assert(std::is_default_constructible_v<T> || std::is_standard_layout_v<T>,
                      "the type of an argument has no default constructor");
        memset(storage[slot], 0xFF, storage_bytes);
        memset(storage[slot], 0, used[slot] = sizeof(T));
        if constexpr (std::is_class_v<T> && std::is_default_constructible_v<T>) {
            ::new (static_cast<void*>(storage[slot])) T();
        }
        return *reinterpret_cast<T*>(storage[slot]);
    }

    const char* text(int slot) {
        char* letters = make<char[slot_width]>(slot);
        for (int i = 0; i < slot_width - 1; ++i) letters[i] = static_cast<char>(integer(slot, i));
        return letters;
    }

    bool was_overrun() const {
        for (int slot = 0; slot < max_slots; ++slot) {
            for (size_t i = used[slot]; used[slot] && i < used[slot] + 32; ++i) {
                if (storage[slot][i] != 0xFF) return true;
            }
        }
        return false;
    }
};

struct Entry {
    void (*call)(Frame&);
    int slots;
};

inline sigjmp_buf escape;
inline Frame frame;

inline void on_signal(int number) {
    signal(number, on_signal);
    ROTCHECK_RETURN(escape, number == SIGSEGV ? crashed : aborted);
}

inline int attempt(const Entry& entry) {
    memset(frame.used, 0, sizeof frame.used);
    switch (ROTCHECK_MARK(escape)) {
        case aborted: return aborted;
        case crashed: return crashed;
    }
#if defined(__cpp_exceptions) || defined(_CPPUNWIND)
    try {
        entry.call(frame);
    } catch (const std::exception& error) {
        fprintf(stderr, "%.200s\n", error.what());
        return threw;
    } catch (...) {
        fprintf(stderr, "something that is not a std::exception\n");
        return threw;
    }
#else
    entry.call(frame);
#endif
    return frame.was_overrun() ? overran : returned;
}

inline int serve(const Entry* entries) {
    // What the target prints goes to stderr, and it cannot read the requests.
    fflush(stdout);
    FILE* const requests = fdopen(dup(0), "rb");
    FILE* const replies = fdopen(dup(1), "wb");
    dup2(2, 1);
#ifdef _WIN32
    _setmode(_fileno(requests), _O_BINARY);
    _setmode(_fileno(replies), _O_BINARY);
    if (!freopen("NUL", "r", stdin)) return 2;
#else
    if (!freopen("/dev/null", "r", stdin)) return 2;
    signal(SIGTRAP, on_signal);
#endif
    // A failed assertion is how much code rejects an input, so it costs only that row.
    signal(SIGABRT, on_signal);
    signal(SIGILL, on_signal);
    signal(SIGFPE, on_signal);
    signal(SIGSEGV, on_signal);
    fputs("@rotcheck ready\n", replies);
    fflush(replies);
    for (double head[3]; fread(head, sizeof head, 1, requests) == 1; fflush(replies)) {
        const Entry& entry = entries[static_cast<int>(head[0])];
        const size_t width = 1 + entry.slots * slot_width;
        frame.count = static_cast<int>(head[1]);
        for (int row = 0; row < head[2]; ++row) {
            if (fread(frame.row, sizeof(double), width, requests) != width) return 2;
            frame.row[0] = attempt(entry);
            fwrite(frame.row, sizeof(double), width, replies);
        }
    }
    return 0;
}

}  // namespace rotcheck_probe

#endif
