package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"regexp"
	"slices"

	"golang.org/x/tools/cover"
)

var (
	concurrentWords = regexp.MustCompile(`(?i)workers`)
	concurrentNames = regexp.MustCompile(`^(sync|atomic|errgroup|parallel)\.|^context\.With(Cancel|Deadline|Timeout)|\.(Pipe|Interrupt|Kill)$`)
	startingCalls   = regexp.MustCompile(`^parallel\.(For|Do)$|\.(Go|TryGo|AfterFunc)$`)
	testNames       = regexp.MustCompile(`^(Test|Fuzz|Example)`)
)

// isConcurrent reports whether a piece of a test starts a goroutine, makes a channel or a pipe,
// synchronises, cancels, interrupts, or speaks of workers.
func isConcurrent(node ast.Node) bool {
	switch node := node.(type) {
	case *ast.GoStmt, *ast.ChanType:
		return true
	case *ast.Ident:
		return concurrentWords.MatchString(node.Name)
	case *ast.BasicLit:
		return concurrentWords.MatchString(node.Value)
	case *ast.SelectorExpr:
		return concurrentNames.MatchString(selectorText(node))
	}
	return false
}

func selectorText(s *ast.SelectorExpr) string {
	if left, ok := s.X.(*ast.Ident); ok {
		return left.Name + "." + s.Sel.Name
	}
	return "." + s.Sel.Name
}

// chooseTests returns the tests in these files that are concurrent, or that name anything in the files that is.
func chooseTests(dir string, files []string) ([]string, error) {
	declared := map[string][]ast.Node{}
	var tests []string
	for _, name := range files {
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(dir, name), nil, parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		for _, decl := range file.Decls {
			for _, name := range namesOf(decl) {
				declared[name] = append(declared[name], decl)
				if testNames.MatchString(name) && name != "TestMain" {
					tests = append(tests, name)
				}
			}
		}
	}
	var leadsToConcurrency func(name string, seen map[string]bool) bool
	leadsToConcurrency = func(name string, seen map[string]bool) bool {
		seen[name] = true
		for _, decl := range declared[name] {
			for node := range ast.Preorder(decl) {
				used, isName := node.(*ast.Ident)
				if isConcurrent(node) || isName && !seen[used.Name] && leadsToConcurrency(used.Name, seen) {
					return true
				}
			}
		}
		return false
	}
	return slices.DeleteFunc(tests, func(name string) bool { return !leadsToConcurrency(name, map[string]bool{}) }), nil
}

// namesOf returns what a declaration declares. A method counts as part of its type.
func namesOf(decl ast.Decl) (names []string) {
	switch decl := decl.(type) {
	case *ast.FuncDecl:
		if decl.Recv == nil {
			return []string{decl.Name.Name}
		}
		for node := range ast.Preorder(decl.Recv.List[0].Type) {
			if receiver, ok := node.(*ast.Ident); ok {
				return []string{receiver.Name}
			}
		}
	case *ast.GenDecl:
		for _, spec := range decl.Specs {
			switch spec := spec.(type) {
			case *ast.TypeSpec:
				names = append(names, spec.Name.Name)
			case *ast.ValueSpec:
				for _, name := range spec.Names {
					names = append(names, name.Name)
				}
			}
		}
	}
	return slices.DeleteFunc(names, func(name string) bool { return name == "_" })
}

// A start is a place that starts goroutines.
type start struct {
	pkg, file    string
	line, column int
}

func findStarts(pkg, dir string, files []string) ([]start, error) {
	var starts []start
	positions := token.NewFileSet()
	for _, name := range files {
		file, err := parser.ParseFile(positions, filepath.Join(dir, name), nil, parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		for node := range ast.Preorder(file) {
			if startsGoroutines(node) {
				at := positions.Position(node.Pos())
				starts = append(starts, start{pkg, name, at.Line, at.Column})
			}
		}
	}
	return starts, nil
}

func startsGoroutines(node ast.Node) bool {
	if call, ok := node.(*ast.CallExpr); ok {
		selector, ok := call.Fun.(*ast.SelectorExpr)
		return ok && startingCalls.MatchString(selectorText(selector))
	}
	_, ok := node.(*ast.GoStmt)
	return ok
}

// isReached goes by the last block to begin before the start, as blocks stop short at a function literal.
func (s start) isReached(profiles []*cover.Profile) (reached bool) {
	for _, p := range profiles {
		if p.FileName != s.pkg+"/"+s.file {
			continue
		}
		for _, b := range p.Blocks {
			if b.StartLine < s.line || b.StartLine == s.line && b.StartCol <= s.column {
				reached = b.Count > 0
			}
		}
	}
	return reached
}
