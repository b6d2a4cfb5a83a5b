package testvideos

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"net"
	"net/http"
	"path"
	"strings"
	"sync"

	"github.com/valyala/fasthttp"
)

// An Origin serves files over HTTP, with byte ranges. Unlike fasthttp's own
// file server and accept loop, it leaves no goroutine behind.
type Origin struct {
	files    fs.FS
	listener net.Listener
	running  sync.WaitGroup
}

// Serve serves files on listener until the origin is closed.
func Serve(listener net.Listener, files fs.FS) *Origin {
	o := &Origin{files: files, listener: listener}
	o.running.Go(o.accept)
	return o
}

// URL returns the address of the named file.
func (o *Origin) URL(name string) string {
	return "http://" + o.listener.Addr().String() + "/" + name
}

// Close closes the listener and every connection, and waits for them.
func (o *Origin) Close() error {
	defer o.running.Wait()
	return o.listener.Close()
}

func (o *Origin) accept() {
	// The default Date comes from a goroutine that never ends.
	server := &fasthttp.Server{Handler: o.handle, NoDefaultDate: true, ReadBufferSize: 16 << 10}
	closing, closeAll := context.WithCancel(context.Background())
	defer closeAll()
	for {
		conn, err := o.listener.Accept()
		if err != nil {
			return
		}
		o.running.Go(func() {
			defer context.AfterFunc(closing, func() { conn.Close() })()
			_ = server.ServeConn(conn) // Clients cancel by hanging up.
		})
	}
}

func (o *Origin) handle(c *fasthttp.RequestCtx) {
	if !c.IsGet() && !c.IsHead() {
		c.SetStatusCode(http.StatusMethodNotAllowed)
		return
	}
	name := strings.TrimPrefix(string(c.Path()), "/")
	file, err := o.files.Open(name)
	if err != nil {
		c.SetStatusCode(http.StatusNotFound)
		return
	}
	info, err := file.Stat()
	content, seekable := file.(io.ReaderAt)
	if err != nil || info.IsDir() || !seekable {
		file.Close()
		c.SetStatusCode(http.StatusNotFound)
		return
	}

	header, size := &c.Response.Header, info.Size()
	header.Set("Accept-Ranges", "bytes")
	header.Set("Etag", fmt.Sprintf(`"%x-%x"`, info.ModTime().UnixNano(), size))
	header.SetContentType("application/octet-stream")
	if path.Ext(name) == ".mpd" {
		header.SetContentType("application/dash+xml")
	}
	first, last := 0, int(size)-1
	if asked := c.Request.Header.Peek("Range"); len(asked) > 0 {
		if first, last, err = fasthttp.ParseByteRange(asked, int(size)); err != nil {
			file.Close()
			header.Set("Content-Range", fmt.Sprintf("bytes */%d", size))
			c.SetStatusCode(http.StatusRequestedRangeNotSatisfiable)
			return
		}
		header.SetContentRange(first, last, int(size))
		c.SetStatusCode(http.StatusPartialContent)
	}
	length := last - first + 1
	c.SetBodyStream(struct {
		io.Reader
		io.Closer
	}{io.NewSectionReader(content, int64(first), int64(length)), file}, length)
}
