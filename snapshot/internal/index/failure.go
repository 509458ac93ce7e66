package index

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/shoal/shoal/snapshot/internal/disk"
)

// Pebble answers a failing disk by retrying without end, by exiting or by
// panicking. What is here turns each of those into one error that names a file.

// halt breaks the index and never returns, since Pebble must not go on from a
// state that it has given up on.
func (x *Index) halt(err error) {
	x.fail(disk.Named(x.dir.Path, err))
	x.haltedOnce.Do(func() { close(x.halted) })
	select {}
}

func (x *Index) backgroundError(err error) {
	if !errors.Is(err, pebble.ErrCancelledCompaction) {
		x.halt(err)
	}
}

func (x *Index) damaged(info pebble.DataCorruptionInfo) {
	if f, err := x.dir.FS.Create(x.dir.File(damageMark), vfs.WriteCategoryUnspecified); err == nil {
		_ = f.Close() // without the mark, the damage is found again
	}
	x.fail(fmt.Errorf("%s is damaged; start again, and shoal will try to rebuild the history from its journal", info.Path))
}

// guard runs a call that may write, and gives up on it if the index halts.
func (x *Index) guard(call func() error) error {
	done := make(chan error, 1)
	go func() { done <- call() }()
	select {
	case err := <-done:
		return x.explain(err)
	case <-x.halted:
		return context.Cause(x.broken)
	}
}

func (x *Index) explain(err error) error {
	if err != nil && x.broken.Err() != nil {
		return context.Cause(x.broken)
	}
	return disk.Named(x.dir.Path, err)
}

type logger struct{ x *Index }

func (logger) Infof(string, ...any)                {}
func (logger) Errorf(string, ...any)               {}
func (l logger) Fatalf(format string, args ...any) { l.x.halt(fmt.Errorf(format, args...)) }

type files struct {
	vfs.FS
	x *Index
}

// Lock leaves locking to the store. A halted Pebble would never let go.
func (files) Lock(string) (io.Closer, error) { return io.NopCloser(nil), nil }

func (f files) OpenDir(name string) (vfs.File, error) {
	dir, err := f.FS.OpenDir(name)
	if err != nil {
		return nil, err
	}
	return directory{dir, f.x}, nil
}

type directory struct {
	vfs.File
	x *Index
}

// Sync halts where Pebble would panic.
func (d directory) Sync() error {
	if err := d.File.Sync(); err != nil {
		d.x.halt(err)
	}
	return nil
}
