package dense

import (
	"syscall"
	"unsafe"
)

// adviseHugePages asks for a large array to be kept in 2 MiB pages. A step reads
// such arrays at random, and with small pages most of those reads would also miss
// the TLB. It is only a hint, so a refusal does not matter.
func adviseHugePages(start unsafe.Pointer, size uintptr) {
	const hugePage = 2 << 20
	if skip := -uintptr(start) % hugePage; size >= skip+hugePage {
		_ = syscall.Madvise(unsafe.Slice((*byte)(start), size)[skip:], syscall.MADV_HUGEPAGE)
	}
}
