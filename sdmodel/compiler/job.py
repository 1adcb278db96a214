"""What Python hands to the machine code. Every field is eight bytes wide."""

import ctypes

from sdmodel.model.clock import CLOCK_SETTINGS

ENTRY = "run"

_POINTERS = (
    "workspace",
    "constants",
    "rows",  # of all tables
    "directory",  # of the rows
    "inputs",  # one number for each slot of Layout.inputs
    "draws",  # [column, member]: inputs that differ by member
    "draw_slots",
    "members",  # [member]: each one's number in the whole ensemble, for its random draws
    "results",  # [saved step, result cell, member]
    "result_slots",
    "saved_steps",  # rising; the run ends at the last
    "queue",  # [step, row, lane]: what the pipelines will deliver, NaN for nothing
    "queue_start",  # [step, row]
    "faults",  # [member]: not 0 where a value was not finite
    "cancelled",  # a flag that another thread may set
)
_INTEGERS = (
    "columns",
    "result_cells",
    "saves",
    "horizon",  # the queue's length in steps
    "stride",  # members in a row of `draws` and `results`: a multiple of the lanes
    "begin",  # this call runs the members from `begin` up to `end`
    "end",
    "first_step",
    "seed",
    "patient",  # not 0 to run to the end even though every lane has a fault
)

FIELDS = (
    dict.fromkeys(_POINTERS, ctypes.c_void_p)
    | dict.fromkeys(_INTEGERS, ctypes.c_int64)
    | dict.fromkeys(CLOCK_SETTINGS, ctypes.c_double)
)

# The values of `faults`.
FAULT_IN_SETUP, FAULT_IN_STEP = 1, 2


class Job(ctypes.Structure):
    _fields_ = tuple(FIELDS.items())
