// Command release builds an archive for each platform, and their checksums.
// Run it from the top of the repository:
//
//	go run ./internal/release [-version v1.2.3] [-out dist] [os/arch ...]
package main

import (
	"bytes"
	"crypto/sha256"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

var platforms = []string{"linux/amd64", "linux/arm64", "darwin/amd64", "darwin/arm64", "windows/amd64", "android/arm64"}

func main() {
	version := flag.String("version", "", "what --version says (default: git describe)")
	out := flag.String("out", "dist", "the folder for the archives")
	flag.Parse()
	if flag.NArg() > 0 {
		platforms = flag.Args()
	}
	if err := release(*version, *out); err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

func release(version, out string) error {
	if version == "" {
		described, err := exec.Command("git", "describe", "--tags", "--always", "--dirty").Output()
		if err != nil {
			return fmt.Errorf("git cannot name this version, so give -version: %w", err)
		}
		version = string(bytes.TrimSpace(described))
	}
	manual, err := readManual()
	if err != nil {
		return fmt.Errorf("run this from the top of the repository: %w", err)
	}
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	var checksums bytes.Buffer
	for _, platform := range platforms {
		system, arch, _ := strings.Cut(platform, "/")
		program, err := build(version, system, arch)
		if err != nil {
			return fmt.Errorf("cannot build for %s: %w", platform, err)
		}
		folder, files := fmt.Sprintf("groupcast_%s_%s_%s", version, system, arch), append([]file{program}, manual...)
		name, pack := folder+".tar.gz", packTar
		if system == "windows" {
			name, pack = folder+".zip", packZip
		}
		var archive bytes.Buffer
		if err := pack(&archive, folder, files); err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(out, name), archive.Bytes(), 0o666); err != nil {
			return err
		}
		fmt.Fprintf(&checksums, "%x  %s\n", sha256.Sum256(archive.Bytes()), name)
		fmt.Println(filepath.Join(out, name))
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), checksums.Bytes(), 0o666)
}

func build(version, system, arch string) (file, error) {
	dir, err := os.MkdirTemp("", "groupcast-release-")
	if err != nil {
		return file{}, err
	}
	defer os.RemoveAll(dir)
	program := file{name: "groupcast", mode: 0o755}
	if system == "windows" {
		program.name += ".exe"
	}
	path := filepath.Join(dir, program.name)
	compiler := exec.Command("go", "build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w -X main.release="+version, "-o", path, "./cmd/groupcast")
	compiler.Env, compiler.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+arch), os.Stderr
	if err := compiler.Run(); err != nil {
		return file{}, err
	}
	program.data, err = os.ReadFile(path)
	return program, err
}

func readManual() (files []file, err error) {
	for _, root := range []string{"README.md", "docs"} {
		err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			data, err := os.ReadFile(path)
			files = append(files, file{name: filepath.ToSlash(path), mode: 0o644, data: data})
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return files, nil
}
