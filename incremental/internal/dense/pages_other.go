//go:build !linux

package dense

import "unsafe"

func adviseHugePages(unsafe.Pointer, uintptr) {}
