package release

import (
	"go/importer"
	"go/token"
	"go/types"
	"os"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/fmalign/fmalign/"

func qualifier(p *types.Package) string { return strings.TrimPrefix(p.Path(), module) }

// declarations lists a package's exported names with their types, fields and methods included.
func declarations(p *types.Package) (lines []string) {
	add := func(owner string, object types.Object) {
		if !object.Exported() {
			return
		}
		line := p.Name() + "." + owner + object.Name()
		switch object := object.(type) {
		case *types.Const:
			line += " = " + object.Val().String()
		case *types.TypeName:
			if basic, ok := object.Type().Underlying().(*types.Basic); ok {
				line += " " + basic.Name()
			}
		default:
			line += " " + types.TypeString(object.Type(), qualifier)
		}
		lines = append(lines, line)
	}
	for _, name := range p.Scope().Names() {
		object := p.Scope().Lookup(name)
		add("", object)
		if _, isType := object.(*types.TypeName); !isType || !object.Exported() {
			continue
		}
		if fields, ok := object.Type().Underlying().(*types.Struct); ok {
			for field := range fields.Fields() {
				add(name+".", field)
			}
		}
		for method := range types.NewMethodSet(types.NewPointer(object.Type())).Methods() {
			add(name+".", method.Obj())
		}
	}
	return lines
}

// A change to a line of api.txt can break users' programs, and then needs an upgrade step in docs/changelog.md.
func TestExportedNamesAreThoseListed(t *testing.T) {
	listed, err := os.ReadFile("api.txt")
	if err != nil {
		t.Fatal(err)
	}
	want := strings.Split(strings.TrimSpace(string(listed)), "\n")
	var got []string
	sources := importer.ForCompiler(token.NewFileSet(), "source", nil)
	for _, name := range []string{"align", "index", "sam", "seqio"} {
		p, err := sources.Import(module + name)
		if err != nil {
			t.Fatal(err)
		}
		got = append(got, declarations(p)...)
	}
	for _, line := range got {
		if !slices.Contains(want, line) {
			t.Errorf("exported but not listed: %s", line)
		}
	}
	for _, line := range want {
		if !slices.Contains(got, line) {
			t.Errorf("listed but not exported: %s", line)
		}
	}
}
