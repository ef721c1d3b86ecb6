package tune_test

import (
	"go/ast"
	"go/doc"
	"go/parser"
	"go/token"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// documented returns the exported types of the package in dir.
func documented(t *testing.T, dir string) map[string]*doc.Type {
	paths, _ := filepath.Glob(filepath.Join(dir, "*.go"))
	set := token.NewFileSet()
	var files []*ast.File
	for _, path := range paths {
		file, err := parser.ParseFile(set, path, nil, parser.ParseComments)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, file)
	}
	p, err := doc.NewFromFiles(set, files, dir)
	if err != nil {
		t.Fatal(err)
	}
	types := map[string]*doc.Type{}
	for _, typ := range p.Types {
		types[typ.Name] = typ
	}
	return types
}

func definition(typ *doc.Type) ast.Expr { return typ.Decl.Specs[0].(*ast.TypeSpec).Type }

// listed returns a sentence that names the members, or nothing if there are none.
func listed(kind string, members *ast.FieldList, names ...string) string {
	for _, member := range members.List {
		if embedded, ok := member.Type.(*ast.Ident); ok && member.Names == nil {
			names = append(names, embedded.Name)
		}
		for _, name := range member.Names {
			names = append(names, name.Name)
		}
	}
	if len(names) == 0 {
		return ""
	}
	return kind + ": " + strings.Join(names, ", ") + ". "
}

func TestAnAliasNamesTheMembersOfItsType(t *testing.T) {
	aliases := 0
	for name, alias := range documented(t, ".") {
		target, ok := definition(alias).(*ast.SelectorExpr)
		if !ok {
			continue
		}
		aliases++
		room := target.X.(*ast.Ident).Name
		typ := documented(t, filepath.Join("internal", room))[target.Sel.Name]
		fields, required := new(ast.FieldList), new(ast.FieldList)
		switch d := definition(typ).(type) {
		case *ast.StructType:
			fields = d.Fields
		case *ast.InterfaceType:
			required = d.Methods
		}
		var methods []string
		for _, m := range typ.Methods {
			methods = append(methods, m.Name)
		}
		want := listed("Fields", fields) + listed("Methods", required, methods...) + "See [" + room + "." + typ.Name + "]."
		paragraphs := strings.Split(alias.Doc, "\n\n")
		if got := strings.Join(strings.Fields(paragraphs[len(paragraphs)-1]), " "); got != want {
			t.Errorf("the comment on %s must end with the paragraph\n%s", name, want)
		}
		if slices.Contains(strings.Split(strings.TrimSpace(typ.Doc), "\n\n"), paragraphs[0]) {
			t.Errorf("the comment on %s repeats that of its type", name)
		}
	}
	if aliases == 0 {
		t.Error("no alias was found")
	}
}
