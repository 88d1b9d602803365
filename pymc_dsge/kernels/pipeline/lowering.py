"""Write a kernel's LLVM code without the parts that the optimiser would only delete again.

Numba's code for a loop or an entry of an array serves every case, and takes 50 to 100 instructions.
Each is made in Python, printed, parsed and optimised. Here the commonest statements take about 20.
They mean what they mean in Numba, which gets all the others.
"""

from collections import Counter
from functools import cache
from typing import Any
from weakref import WeakSet

from llvmlite import ir as llvm
from numba import types
from numba.core import cgutils, ir, lowering
from numba.core.datamodel import default_manager
from numba.core.postproc import PostProcessor

_INT64 = llvm.IntType(64)
_MEMINFO = types.MemInfoPointer(types.voidptr)
_NEVER_RAISE: WeakSet[Any] = WeakSet()  # the libraries of such kernels


@cache
def _counted(kind: Any) -> bool:
    """Whether a value has references to count, as arrays and tuples with arrays do."""
    return bool(default_manager[kind].contains_nrt_meminfo())


def mark_releases(code: Any, kinds: Any) -> None:
    """Add the statements that release each array after its last use."""
    if any(map(_counted, kinds.values())):
        PostProcessor(code).run(emit_dels=True)
        for block in code.blocks.values():
            block.body = [
                x for x in block.body if not isinstance(x, ir.Del) or _counted(kinds[x.value])
            ]


class LeanLower(lowering.Lower):
    """Numba's step from its typed statements to LLVM's instructions, with short cuts."""

    def lower_block(self, block: Any) -> None:
        """Without a note on each statement, for errors that Numba's own steps will meet again."""
        self.pre_block(block)
        for statement in block.body:
            self.loc = statement.loc
            if isinstance(statement, ir.Assign):
                name = statement.target.name
                self.storevar(self.lower_assign(self.typeof(name), statement), name)
            else:
                self.lower_inst(statement)
        self.post_block(block)

    def post_lower(self) -> None:
        super().post_lower()
        ends = (block.terminator for block in self.function.blocks)
        codes = [end.return_value for end in ends if isinstance(end, llvm.Ret)]
        if all(isinstance(code, llvm.Constant) and code.constant == 0 for code in codes):
            _NEVER_RAISE.add(self.library)

    # Variables.

    def _references(self, kind: Any, value: Any) -> list[tuple[Any, Any]]:
        """The type and the value of each part that has a reference count."""
        if not _counted(kind):
            return []
        if isinstance(kind, types.Array):
            return [(_MEMINFO, self._field(kind, value, "meminfo"))]
        if isinstance(kind, types.BaseTuple):
            return [
                reference
                for i, member in enumerate(kind)
                if _counted(member)
                for reference in self._references(member, self.builder.extract_value(value, i))
            ]
        return [(kind, value)]

    def incref(self, kind: Any, value: Any) -> None:
        for reference in self._references(kind, value):
            super().incref(*reference)

    def decref(self, kind: Any, value: Any) -> None:
        for reference in self._references(kind, value):
            super().decref(*reference)

    def init(self) -> None:
        """An argument that is never assigned again needs no slot, unless it must be released."""
        super().init()
        assigned = Counter(
            x.target.name for block in self.blocks.values() for x in block.find_insts(ir.Assign)
        )
        names = (name for name in self.func_ir.arg_names if assigned[name] == 1)
        self._singly_assigned_vars.update(x for x in names if not _counted(self.typeof(x)))

    def storevar(self, value: Any, name: str, argidx: int | None = None) -> None:
        if name in self._singly_assigned_vars or _counted(self.typeof(name)):
            super().storevar(value, name)
        else:
            self.builder.store(value, self.getvar(name))

    def alloca_lltype(self, name: str, lltype: Any, datamodel: Any = None) -> Any:
        return cgutils.alloca_once(self.builder, lltype)  # with no note for a debugger

    def _field(self, kind: Any, value: Any, name: str, *inner: int) -> Any:
        position = self.context.data_model_manager[kind].get_field_position(name)
        while isinstance(value, llvm.InsertValue) and len(value.indices) == 1 and not inner:
            if value.indices[0] == position:  # of a record that was just made
                return value.value
            value = value.aggregate
        return self.builder.extract_value(value, [position, *inner])

    def _record(self, kind: Any, **fields: Any) -> Any:
        model = self.context.data_model_manager[kind]
        record = model.get_value_type()(None)
        for name, value in fields.items():
            record = self.builder.insert_value(record, value, model.get_field_position(name))
        return record

    # Loops over a range.

    def lower_expr(self, kind: Any, expression: Any) -> Any:
        if expression.op in ("getiter", "iternext", "pair_first", "pair_second"):
            source = self.typeof(expression.value.name)
            if source == types.range_state64_type:
                return self._start_loop(self.loadvar(expression.value.name))
            if source == types.range_iter64_type and expression.op == "iternext":
                return self._next_turn(kind, self.loadvar(expression.value.name))
            if source == types.Pair(types.int64, types.boolean):
                field = expression.op.removeprefix("pair_")
                return self._field(source, self.loadvar(expression.value.name), field)
        return super().lower_expr(kind, expression)

    def _range(self, arguments: list[Any]) -> Any:
        start, stop = arguments[:2] if len(arguments) > 1 else (_INT64(0), arguments[0])
        step = arguments[2] if len(arguments) > 2 else _INT64(1)
        return self._record(types.range_state64_type, start=start, stop=stop, step=step)

    def _start_loop(self, bounds: Any) -> Any:
        b, kind = self.builder, types.range_state64_type
        start, stop, step = (self._field(kind, bounds, x) for x in ("start", "stop", "step"))
        if not (isinstance(step, llvm.Constant) and step.constant):
            with cgutils.if_unlikely(b, cgutils.is_null(b, step)):
                self.return_exception(ValueError, ("range() arg 3 must not be zero",))
        counter = cgutils.alloca_once_value(b, start)
        return self._record(types.range_iter64_type, iter=counter, stop=stop, step=step)

    def _next_turn(self, pair: Any, loop: Any) -> Any:
        b, kind = self.builder, types.range_iter64_type
        counter, stop, step = (self._field(kind, loop, x) for x in ("iter", "stop", "step"))
        i = b.load(counter)
        b.store(b.add(i, step, flags=["nsw"]), counter)
        rising = b.icmp_signed(">", step, _INT64(0))
        going = b.select(rising, b.icmp_signed("<", i, stop), b.icmp_signed(">", i, stop))
        return self._record(pair, first=i, second=going)

    # Entries of an array.

    def _entry(self, array: Any, index: Any) -> Any:
        """The address of array[index], or None unless that is one 64-bit number."""
        b, kind, index_kind = self.builder, self.typeof(array.name), self.typeof(index.name)
        if not isinstance(kind, types.Array) or kind.dtype not in (types.int64, types.float64):
            return None
        kinds = index_kind if isinstance(index_kind, types.BaseTuple) else [index_kind]
        if [types.unliteral(x) for x in kinds] != [types.int64] * kind.ndim:
            return None
        if not (kind.ndim and kind.aligned) or self.context.enable_boundscheck:
            return None
        value, at = self.loadvar(array.name), self.loadvar(index.name)
        indices = [at] if at.type == _INT64 else cgutils.unpack_tuple(b, at, kind.ndim)
        data, offset = self._field(kind, value, "data"), None
        for axis, i in enumerate(indices):
            length = self._field(kind, value, "shape", axis)
            i = b.select(b.icmp_signed("<", i, _INT64(0)), b.add(i, length), i)
            if kind.layout == "C":
                offset = b.add(b.mul(offset, length), i) if axis else i
            else:
                step = b.mul(i, self._field(kind, value, "strides", axis))
                offset = b.add(offset, step) if axis else step
        if kind.layout == "C":
            return b.gep(data, [offset])
        return b.bitcast(b.gep(b.bitcast(data, cgutils.voidptr_t), [offset]), data.type)

    def lower_getitem(
        self, kind: Any, expression: Any, array: Any, index: Any, signature: Any
    ) -> Any:
        entry = self._entry(array, index)
        if entry is None:
            return super().lower_getitem(kind, expression, array, index, signature)
        return self.context.cast(
            self.builder, self.builder.load(entry), signature.return_type, kind
        )

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        entry = self._entry(array, index)
        if entry is None:
            return super().lower_setitem(array, index, value, signature)
        return self.builder.store(self._cast_var(value, self.typeof(array.name).dtype), entry)

    # Calls.

    def _lower_call_normal(self, callee: Any, call: Any, signature: Any) -> Any:
        def arguments() -> list[Any]:
            return list(self.fold_call_args(callee, signature, call.args, call.vararg, call.kws))

        key = getattr(callee, "typing_key", None)
        if key is range and signature.return_type == types.range_state64_type:
            return self._range(arguments())
        if key is len and isinstance(signature.args[0], types.Array) and signature.args[0].ndim:
            return self._field(signature.args[0], arguments()[0], "shape", 0)
        catches = self.func_ir.func_id.code.co_exceptiontable
        optional = isinstance(signature.return_type, types.Optional)
        if isinstance(callee, types.Dispatcher) and not catches and not optional:
            return self._call_kernel(callee.dispatcher.overloads[signature.args], arguments())
        return super()._lower_call_normal(callee, call, signature)

    def _call_kernel(self, kernel: Any, values: list[Any]) -> Any:
        """A compiled function takes the places for its result and for an exception, and then its
        arguments. It returns zero unless it raised."""
        b, context, signature = self.builder, self.context, kernel.signature
        context.add_linking_libs([kernel.library])
        function = context.declare_function(self.module, kernel.fndesc)
        with b.goto_entry_block():
            result = b.alloca(function.args[0].type.pointee)
        arguments = context.get_arg_packer(signature.args).as_arguments(b, values)
        code = b.call(function, [result, self.function.args[1], *arguments])
        if kernel.library not in _NEVER_RAISE:
            with cgutils.if_unlikely(b, cgutils.is_not_null(b, code)):
                b.ret(code)
        return context.get_returned_value(b, signature.return_type, b.load(result))
