/* Comes before the C of every module. GCC compiles it once. */

#define PY_SSIZE_T_CLEAN

/* Unpacking a module's strings would cost time at every start. */
#define CYTHON_COMPRESS_STRINGS 0

#define ALWAYS_INLINE __inline__ __attribute__((always_inline))

/* `mark_hot_functions` in translation.py places HOT. Cython marks as small what runs once, at import. */
#ifdef __clang__
#define HOT
#define CYTHON_SMALL_CODE __attribute__((cold, noinline, optnone))
#include <Python.h>
#else
/* The passes that are left out cost time, and gain the solver nothing. */
#define HOT __attribute__((optimize("O2", "no-schedule-insns2", "no-tree-tail-merge", "no-crossjumping", \
    "no-ipa-icf", "no-ipa-cp", "no-ipa-modref", "no-tree-loop-vectorize", "no-rerun-cse-after-loop")))
#define CYTHON_SMALL_CODE __attribute__((cold, optimize("O0")))
/* Under -Og, each Py_DECREF would be a call. */
#define inline ALWAYS_INLINE
#include <Python.h>
#undef inline
#endif

/* For the helpers that modules share: see helpers.py and `read_helpers` in translation.py. */
#define HIDDEN __attribute__((visibility("hidden")))
#define INTERNED(text) ({ static PyObject *kept; kept ?: (kept = PyUnicode_InternFromString(text)) ?: Py_None; })
