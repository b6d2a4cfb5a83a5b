package source

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"groupcast/internal/units"
	"groupcast/mpd"
)

func isFile(url string) bool { return strings.HasPrefix(url, "file:") }

// locate turns what the user typed into a URL.
func locate(address string) (string, error) {
	address = strings.TrimSpace(address)
	scheme, rest, isURL := strings.Cut(address, "://")
	if !isURL {
		return fileURL(address)
	}
	switch scheme = strings.ToLower(scheme); scheme {
	case "http", "https", "file":
		return scheme + "://" + strings.ReplaceAll(rest, " ", "%20"), nil
	}
	return "", fmt.Errorf("cannot fetch %q: give an http or https URL, or a file", address)
}

// locateFolder is like locate, but does not take a host without its scheme for a path.
func locateFolder(address string) (string, error) {
	if !strings.Contains(address, "://") {
		if info, err := os.Stat(address); err != nil || !info.IsDir() {
			return "", fmt.Errorf("the base URL %q is neither a folder nor a URL like https://host/folder/", address)
		}
	}
	return locate(address)
}

func fileURL(path string) (string, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	// A Windows path begins with its drive, not with a slash.
	path = "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")
	return (&url.URL{Scheme: "file", Path: path}).String(), nil
}

func filePath(fileURL string) (string, error) {
	u, err := url.Parse(fileURL)
	if err != nil {
		return "", err
	}
	if path := strings.TrimPrefix(u.Path, "/"); filepath.VolumeName(path) != "" {
		return filepath.FromSlash(path), nil
	}
	return filepath.FromSlash(u.Path), nil
}

// readFile is the Getter of local files. A manifest may be a pipe.
func readFile(_ context.Context, resource mpd.Resource, limit int64) (Reply, error) {
	path, err := filePath(resource.URLs[0])
	if err != nil {
		return Reply{}, err
	}
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) && resource.Length > 0 {
		return Reply{}, fmt.Errorf("there is no file %q; give the media's folder with --base-url", path)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return Reply{}, fmt.Errorf("there is no file %q; check the path, or give a URL that begins with http:// or https://", path)
	}
	if err != nil {
		return Reply{}, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return Reply{}, err
	}
	tooLarge := fmt.Errorf("%q is larger than the limit of %v; give an .mpd file", path, units.Size(limit))
	var content io.Reader = file
	switch {
	case info.IsDir():
		return Reply{}, fmt.Errorf("%q is a folder; give the .mpd file in it", path)
	case resource.Length > 0:
		content = io.NewSectionReader(file, resource.Offset, resource.Length)
	case info.Size() > limit:
		return Reply{}, tooLarge
	}
	body, err := io.ReadAll(io.LimitReader(content, limit+1))
	if int64(len(body)) > limit {
		return Reply{}, tooLarge
	}
	return Reply{Body: body, URL: resource.URLs[0]}, err
}
