package child

import (
	"os"
	"path/filepath"
	"sync"

	"golang.org/x/sys/windows"
)

// pipe is the server's end of a named pipe, which stands in for a FIFO on Windows.
type pipe struct {
	file    *os.File
	connect func() // waits for the child to open its end
}

func newPipe(dir string, _ Direction) (*pipe, string, error) {
	path := `\\.\pipe\` + filepath.Base(dir)
	name, err := windows.UTF16PtrFromString(path)
	if err != nil {
		return nil, "", err
	}
	handle, err := windows.CreateNamedPipe(name, windows.PIPE_ACCESS_DUPLEX|windows.FILE_FLAG_FIRST_PIPE_INSTANCE,
		windows.PIPE_TYPE_BYTE|windows.PIPE_REJECT_REMOTE_CLIENTS, 1, pipeCapacity, pipeCapacity, 0, nil)
	if err != nil {
		return nil, "", err
	}
	// A failure to connect shows in the read or write that follows.
	connect := sync.OnceFunc(func() { _ = windows.ConnectNamedPipe(handle, nil) })
	return &pipe{os.NewFile(uintptr(handle), path), connect}, path, nil
}

func (p *pipe) Read(b []byte) (int, error) {
	p.connect()
	return p.file.Read(b)
}

func (p *pipe) Write(b []byte) (int, error) {
	p.connect()
	return p.file.Write(b)
}

// abandon stops waiting for a child that has ended, by coming and going in its place.
func (p *pipe) abandon() {
	if client, err := os.OpenFile(p.file.Name(), os.O_RDWR, 0); err == nil {
		_ = client.Close()
	}
}

func (p *pipe) close() { _ = p.file.Close() }
