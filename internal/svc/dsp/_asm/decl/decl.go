// Package decl reads the Go declarations that the assembly must agree with.
package decl

import (
	"errors"
	"go/ast"
	"go/constant"
	"go/parser"
	"go/token"
	"go/types"
	"log"
	"path/filepath"
	"strings"
)

// Sizes lays out types as both amd64 and arm64 do.
var Sizes = types.SizesFor("gc", "arm64")

// Package holds the declarations of one directory.
type Package struct{ *types.Package }

// Import lets one package refer to another that is already read, and to no others.
func (p Package) Import(path string) (*types.Package, error) {
	if p.Package == nil || !strings.HasSuffix(path, "/"+p.Name()) {
		return nil, errors.ErrUnsupported
	}
	return p.Package, nil
}

// Read returns the package in a directory, and package dsp, which may be the same.
func Read(dir, dspDir string) (pkg, dsp Package) {
	dsp = read(dspDir, Package{})
	return read(dir, dsp), dsp
}

// read ignores type errors, since it follows few imports and takes the files of every platform at once.
func read(dir string, imported Package) Package {
	names, _ := filepath.Glob(filepath.Join(dir, "*.go"))
	set := token.NewFileSet()
	var files []*ast.File
	for _, name := range names {
		file, err := parser.ParseFile(set, name, nil, 0)
		if err != nil {
			log.Fatal(err)
		}
		files = append(files, file)
	}
	config := types.Config{IgnoreFuncBodies: true, Importer: imported, Error: func(error) {}}
	pkg, _ := config.Check(dir, set, files, nil)
	return Package{pkg}
}

func (p Package) lookup(name string) types.Object {
	object := p.Scope().Lookup(name)
	if object == nil {
		log.Fatalf("%s does not declare %s", p.Path(), name)
	}
	return object
}

// Const returns the value of an integer constant.
func (p Package) Const(name string) int {
	value, _ := constant.Int64Val(p.lookup(name).(*types.Const).Val())
	return int(value)
}

// Signature returns the signature of a function.
func (p Package) Signature(name string) *types.Signature {
	return p.lookup(name).Type().(*types.Signature)
}

// Size returns the size of a type.
func (p Package) Size(name string) int { return int(Sizes.Sizeof(p.lookup(name).Type())) }

// Offset returns the offset of a field in a struct type.
func (p Package) Offset(name, field string) int {
	offset, _ := Field(p.lookup(name).Type(), field)
	return offset
}

// Field returns the offset and the type of a field of a struct.
func Field(t types.Type, name string) (int, types.Type) {
	var fields []*types.Var
	for field := range t.Underlying().(*types.Struct).Fields() {
		fields = append(fields, field)
		if field.Name() == name {
			return int(Sizes.Offsetsof(fields)[len(fields)-1]), field.Type()
		}
	}
	log.Fatalf("%s has no field %s", t, name)
	return 0, nil
}
