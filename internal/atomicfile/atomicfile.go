// Package atomicfile writes files that appear under their name whole or not at all.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// File is a file in the making. It is not safe for concurrent use.
type File struct {
	*os.File
	final string // empty when written in place
}

// Create starts a file that takes the given name on Commit. A device or a pipe
// is written in place, since a rename would replace it.
func Create(name string, perm fs.FileMode) (*File, error) {
	if info, err := os.Stat(name); err == nil && !info.Mode().IsRegular() {
		f, err := os.OpenFile(name, os.O_WRONLY, 0)
		if err != nil {
			return nil, cannotWrite(name, err)
		}
		return &File{File: f}, nil
	}
	if target, err := filepath.EvalSymlinks(name); err == nil {
		name = target
	}
	draft := filepath.Join(filepath.Dir(name), "."+filepath.Base(name)+"."+rand.Text()[:8]+".part")
	f, err := os.OpenFile(draft, os.O_RDWR|os.O_CREATE|os.O_EXCL, perm)
	if err != nil {
		return nil, cannotWrite(name, err)
	}
	return &File{File: f, final: name}, nil
}

// Commit flushes the file to the disk and gives it its name.
func (f *File) Commit() error {
	if f.final == "" {
		return f.Close()
	}
	err := errors.Join(f.Sync(), f.Close())
	if err == nil {
		err = os.Rename(f.Name(), f.final)
	}
	if err != nil {
		f.Discard()
		return cannotWrite(f.final, err)
	}
	return nil
}

// Discard removes an uncommitted file. After Commit it does nothing, so it can be deferred.
func (f *File) Discard() {
	_ = f.Close()
	if f.final != "" {
		_ = os.Remove(f.Name())
	}
}

// WriteFile replaces the named file with data.
func WriteFile(name string, data []byte, perm fs.FileMode) error {
	f, err := Create(name, perm)
	if err != nil {
		return err
	}
	defer f.Discard()
	if _, err := f.Write(data); err != nil {
		return cannotWrite(name, err)
	}
	return f.Commit()
}

// cannotWrite names the user's file in place of the draft's.
func cannotWrite(name string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot write %s: %w", name, err)
}
