/* All that the runtime takes from the system. TinyCC finds no system headers, so they are declared
   here, as they are on every 64-bit Linux and macOS. */
#ifndef CMAJ_SYSTEM_H
#define CMAJ_SYSTEM_H

struct cmaj_timespec { long seconds, nanoseconds; };
struct cmaj_pollfd { int descriptor; short events, results; };

void* memcpy (void*, const void*, unsigned long);
void* memset (void*, int, unsigned long);
int memcmp (const void*, const void*, unsigned long);
int clock_gettime (int, struct cmaj_timespec*);
unsigned long pthread_self (void);

/* These block, so only the drivers call them, between blocks. */
int nanosleep (const struct cmaj_timespec*, struct cmaj_timespec*);
int poll (struct cmaj_pollfd*, unsigned long, int);
long write (int, const void*, unsigned long);

#define POLL_WRITABLE 4
#define NANOSECONDS 1000000000LL

#define MEMORY_ACQUIRE 2
#define MEMORY_RELEASE 3

/* [any] Reads a number that another thread writes, and sees all that it wrote before. */
static long long shared_read (long long* place)
{
    long long value;
    __atomic_load (place, &value, MEMORY_ACQUIRE);
    return value;
}

/* [any] */
static void shared_write (long long* place, long long value)
{
    __atomic_store (place, &value, MEMORY_RELEASE);
}

/* [any] For a counter with one writer. */
static void shared_add (long long* place, long long amount)
{
    shared_write (place, shared_read (place) + amount);
}

/* [any] */
static long long read_clock (int clock)
{
    struct cmaj_timespec time = { 0, 0 };
    clock_gettime (clock, &time);
    return time.seconds * NANOSECONDS + time.nanoseconds;
}

/* [any] A decaying tail would otherwise end in denormals, which cost up to 100 times as much.
   `flush_denormals` returns what to give `set_float_mode` afterwards. */
#if defined(__x86_64__)
static void set_float_mode (unsigned long mode)
{
    unsigned word = (unsigned) mode;
    __asm__ volatile ("ldmxcsr %0" : : "m" (word) : "memory");
}

static unsigned long flush_denormals (void)
{
    unsigned word;
    __asm__ volatile ("stmxcsr %0" : "=m" (word));
    set_float_mode (word | 0x8040); /* flush to zero; denormals are zero */
    return word;
}
#elif defined(__aarch64__) && ! defined(__TINYC__)
static void set_float_mode (unsigned long mode)
{
    __asm__ volatile ("msr fpcr, %0" : : "r" (mode) : "memory");
}

static unsigned long flush_denormals (void)
{
    unsigned long mode;
    __asm__ volatile ("mrs %0, fpcr" : "=r" (mode));
    set_float_mode (mode | 1ul << 24);
    return mode;
}
#else
/* TinyCC has no assembler for this processor. */
static void set_float_mode (unsigned long mode) { (void) mode; }
static unsigned long flush_denormals (void) { return 0; }
#endif

/* [any] Calls `function (argument)` on another stack, where the platform has code for that. */
#if defined(__x86_64__) && defined(__linux__) && ! defined(__SANITIZE_THREAD__)
__attribute__ ((visibility ("hidden"))) void call_on_stack (const void* argument, void (*function) (const void*), char* top);
__asm__ (".text\n"
         "call_on_stack:\n"
         "    push %rbp\n"
         "    mov %rsp, %rbp\n"
         "    mov %rdx, %rsp\n"
         "    call *%rsi\n"
         "    leave\n"
         "    ret\n");
#else
static void call_on_stack (const void* argument, void (*function) (const void*), char* top)
{
    (void) top;
    function (argument);
}
#endif

/* [any] */
static long long smaller (long long a, long long b) { return a < b ? a : b; }

/* [any] The remainder that is never negative. */
static long long wrapped (long long value, long long size) { return (value % size + size) % size; }

/* [any] */
static double magnitude (double value) { return value < 0 ? -value : value; }

/* Infinity less itself is NaN, and NaN equals nothing. */
#define IS_FINITE(value) ((value) - (value) == 0)

#endif
