"""LLVM IR to machine code, loaded into this process."""

import ctypes
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import llvmlite.binding as llvm

Effort = Literal["hasty", "usual", "thorough"]

# llvmlite shares one LLVM context between all its users.
_LOCK = threading.RLock()


@dataclass(frozen=True)
class Target:
    """A kind of processor."""

    triple: str
    cpu: str
    features: str

    @property
    def lanes(self) -> int:
        """How many ensemble members to run side by side. Two NEON or SSE vectors beat one."""
        return 8 if "+avx512f" in self.features.split(",") else 4


@cache
def host() -> Target:
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on some systems; the CPU's name then implies them
        features = ""
    return Target(llvm.get_process_triple(), llvm.get_host_cpu_name(), features)


def assemble(source: str, target: Target, effort: Effort = "usual") -> bytes:
    """All give the same numbers. Haste takes a twentieth of the usual time, and
    thoroughness three to ten times as long."""
    with _LOCK:
        machine = _machine(target, effort == "hasty")
        module = llvm.parse_assembly(source)
        module.triple, module.data_layout = target.triple, str(machine.target_data)
        module.verify()
        if effort == "thorough":
            # It works on several cells at once, where an ensemble works on several members.
            options = llvm.PipelineTuningOptions(speed_level=1)
            options.loop_vectorization = options.slp_vectorization = options.loop_unrolling = True
            options.loop_interleaving = False
            builder = llvm.create_pass_builder(machine, options)
            builder.getModulePassManager().run(module, builder)
        elif effort == "usual":
            # Equations are shared and hoisted as they are written, so a few passes are enough.
            passes = llvm.create_new_module_pass_manager()
            passes.add_sroa_pass()
            passes.add_instruction_combine_pass()
            passes.add_simplify_cfg_pass()
            passes.run(module, llvm.create_pass_builder(machine, llvm.PipelineTuningOptions()))
        return bytes(machine.emit_object(module))


class Program:
    """Loaded object files, which may call one another. Calling it releases the GIL."""

    def __init__(self, images: Sequence[bytes], entry: str) -> None:
        with _LOCK:
            self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine(host()))
            for image in images:
                self._engine.add_object_file(llvm.ObjectFileRef.from_data(image))
            self._engine.finalize_object()
            address = self._engine.get_function_address(entry)
        self.call: Callable[[int], object] = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(address)


def _machine(target: Target, hasty: bool = False) -> Any:
    """A new one each time, because an engine takes ownership of its own."""
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    return llvm.Target.from_triple(target.triple).create_target_machine(
        cpu=target.cpu, features=target.features, opt=0 if hasty else 2, jit=True
    )
