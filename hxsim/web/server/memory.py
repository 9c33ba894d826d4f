"""Giving freed memory back to the system. Linux's C library would keep hundreds of megabytes."""

import ctypes
import gc
import platform

_LIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8  # from malloc.h


def set_libraries_aside() -> None:
    """Collections then skip all that is loaded: they are quick, and a fork's pages stay shared."""
    gc.freeze()


def keep_little() -> None:
    """For a worker, in which each thread would otherwise keep the most that it ever used."""
    if _LIBC:
        _LIBC.mallopt(_ARENA_MAX, 1)
        _LIBC.mallopt(_MMAP_THRESHOLD, 2**20)  # larger blocks go back when they are freed
        _LIBC.mallopt(_TRIM_THRESHOLD, 2**23)


def keep_no_files() -> None:
    """For a helper: copies of a large file go back when freed, and a run's arrays are reused."""
    if _LIBC:
        _LIBC.mallopt(_MMAP_THRESHOLD, 2**22)
        _LIBC.mallopt(_TRIM_THRESHOLD, 2**24)


def give_back() -> None:
    """For a helper after its job, which `keep_little` would slow down."""
    gc.collect()  # which empties Python's free lists: each object there can pin a megabyte
    if _LIBC:
        _LIBC.malloc_trim(0)
