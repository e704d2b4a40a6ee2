/* Linked into the traced build of a C++ or Rust subject, whose compiler puts a call to
 * __sanitizer_cov_trace_pc at the head of every block. What it sees goes into a file that
 * binaries.py maps too, and empties between calls. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { ORIGINS = 64, DEPTH = 16, BLOCKS = 1 << 20 };

/* Addresses count from the start of the program. */
static struct {
    uint32_t blocks, origins;
    uint32_t origin[ORIGINS][DEPTH];
    uint32_t block[BLOCKS];
    uint8_t seen[];
} *board;
static uintptr_t size;
extern char __executable_start;

static uint32_t within(const void *address) {
    uintptr_t offset = (uintptr_t)address - (uintptr_t)&__executable_start;
    return offset < size ? (uint32_t)offset : 0;
}

#if defined(__x86_64__) && defined(__GLIBC__)
#include <execinfo.h>
#include <ucontext.h>
#include <xmmintrin.h>

enum { TRAPS = _MM_MASK_INVALID | _MM_MASK_DIV_ZERO | _MM_MASK_OVERFLOW };
static volatile sig_atomic_t armed;

/* Notes the calls under way, and lets the instruction give its usual answer. */
static void trapped(int number, siginfo_t *info, void *context) {
    ucontext_t *state = context;
    void *frames[DEPTH + 2];
    uint32_t stack[DEPTH] = {0};
    if (info->si_code == FPE_INTDIV) {
        signal(number, SIG_DFL);
        return;
    }
    state->uc_mcontext.fpregs->mxcsr |= TRAPS;
    armed = 0;
    if (board->origins == ORIGINS) return;
    /* The first two are this handler and the kernel's way back. The third is the instruction
     * itself, and the others lie just behind a call. */
    for (int i = 2, count = backtrace(frames, DEPTH + 2); i < count; i++) {
        stack[i - 2] = within((char *)frames[i] - (i > 2));
    }
    for (uint32_t i = 0; i < board->origins; i++) {
        if (!memcmp(board->origin[i], stack, sizeof stack)) return;
    }
    memcpy(board->origin[board->origins++], stack, sizeof stack);
}

static void prepare_traps(void) {
    struct sigaction action = {.sa_sigaction = trapped, .sa_flags = SA_SIGINFO};
    void *frame;
    backtrace(&frame, 1); /* its first call loads a library, which a handler must not do */
    sigaction(SIGFPE, &action, NULL);
}

static void arm(void) {
    if (!armed) _mm_setcsr(_mm_getcsr() & ~TRAPS);
    armed = 1;
}
#else
static void prepare_traps(void) {}
static void arm(void) {}
#endif

__attribute__((constructor)) static void start(void) {
    const char *path = getenv("ROTCHECK_TRACE");
    int file = path ? open(path, O_RDWR) : -1;
    if (file < 0) return;
    off_t whole = lseek(file, 0, SEEK_END);
    void *mapped = mmap(NULL, whole, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    close(file);
    if (mapped == MAP_FAILED) return;
    prepare_traps();
    size = whole - sizeof *board;
    board = mapped;
}

void __sanitizer_cov_trace_pc(void) {
    if (!board) return;
    uint32_t at = within(__builtin_return_address(0));
    if (!board->seen[at] && board->blocks < BLOCKS) {
        board->seen[at] = 1;
        board->block[board->blocks++] = at;
    }
    arm();
}
