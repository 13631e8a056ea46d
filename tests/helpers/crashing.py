"""Work for worker processes, which must be able to import it."""

import os


def square_or_crash(number):
    if number == 3:
        os._exit(1)
    return number**2


def length_or_crash(load):
    return len(load) or os._exit(1)
