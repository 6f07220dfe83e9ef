"""Runs one of Pimoroni's libraries on a bus that only counts, and prints the bytes of each frame.

Usage: peers.py BOARD TEXT
"""

import importlib
import sys
import types
from collections.abc import Callable, Sequence
from typing import Any

FRAMES = 100


class CountingBus:
    """Stands in for SMBus. Each message counts with its address byte."""

    sent = 0

    def __init__(self, _number: int) -> None:
        pass

    def write_byte(self, _address: int, _value: int) -> None:
        CountingBus.sent += 2

    def write_byte_data(self, _address: int, _register: int, _value: int) -> None:
        CountingBus.sent += 3

    def write_i2c_block_data(self, _address: int, _register: int, data: Sequence[int]) -> None:
        CountingBus.sent += 2 + len(data)

    def read_byte_data(self, _address: int, _register: int) -> int:
        CountingBus.sent += 4
        return 0


def scrolling(display: Any, text: str, step: str = "scroll") -> Callable[[], object]:
    display.write_string(text)
    return lambda: (getattr(display, step)(), display.show())


def frame_maker(board: str, text: str) -> Callable[[], object]:
    load = importlib.import_module
    match board:
        case "scroll-phat-hd":
            return scrolling(load("scrollphathd"), text)
        case "matrix-11x7":
            return scrolling(load("matrix11x7").Matrix11x7(), text)
        case "micro-dot-phat":
            return scrolling(load("microdotphat"), text, "scroll_horizontal")
        case "scroll-phat":
            library = load("scrollphat")
            library.write_string(text)
            return lambda: library.scroll()
        # The others send the same for any picture.
        case "ltp305":
            display = load("ltp305").LTP305()
            return lambda: display.show()
        case "led-shim":
            return lambda: load("ledshim").show()
        case "piglow":
            return lambda: load("sn3218").output([9] * 18)
    sys.exit(f"no library is known for {board}")


def main() -> None:
    stand_in = types.ModuleType("smbus")
    setattr(stand_in, "SMBus", CountingBus)
    sys.modules.update(smbus=stand_in, smbus2=stand_in)
    make_frame = frame_maker(*sys.argv[1:])
    # The first also sets the chip up.
    make_frame()
    for _ in range(FRAMES):
        CountingBus.sent = 0
        make_frame()
        print(CountingBus.sent)


if __name__ == "__main__":
    main()
