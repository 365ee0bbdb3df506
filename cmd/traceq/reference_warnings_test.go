package main

import (
	"go/ast"
	"go/types"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const catalogueFolder = "internal/warn/"

// A warningKind is one type of the catalogue.
type warningKind struct{ name, code, meaning string }

var warningCode = regexp.MustCompile(`^[a-z0-9]+(-[a-z0-9]+)*$`)

// catalogue reads the exported types that have a say method, and the values of type Fixed.
func catalogue(t *testing.T) (kinds []warningKind) {
	declared := declarations(t)
	add := func(name, code, comment string) {
		meaning, ok := strings.CutPrefix(comment, name+" means ")
		if !ok || !warningCode.MatchString(code) {
			t.Errorf("warn.%s needs a comment that says what it means, and one constant code", name)
		}
		kinds = append(kinds, warningKind{name, code, strings.TrimPrefix(meaning, "that ")})
	}
	for _, file := range sourceIn(t, catalogueFolder) {
		for _, decl := range file.Decls {
			switch decl := decl.(type) {
			case *ast.FuncDecl:
				if decl.Name.Name != "say" {
					continue
				}
				if name := types.ExprString(decl.Recv.List[0].Type); ast.IsExported(name) && name != "Fixed" {
					add(name, returnedCode(t, decl), declared["internal/warn."+name].comment)
				}
			case *ast.GenDecl:
				if spec, ok := decl.Specs[0].(*ast.ValueSpec); ok && spec.Names[0].IsExported() {
					add(spec.Names[0].Name, stringOf(spec.Values[0].(*ast.CompositeLit).Elts[0]), oneLine(decl.Doc))
				}
			}
		}
	}
	return kinds
}

// returnedCode returns the one code that a say method gives, or else "".
func returnedCode(t *testing.T, say *ast.FuncDecl) string {
	constants, codes := map[string]string{}, map[string]bool{}
	scopes := []ast.Node{}
	for _, file := range sourceIn(t, catalogueFolder) {
		for _, decl := range file.Decls {
			if _, ok := decl.(*ast.GenDecl); ok {
				scopes = append(scopes, decl)
			}
		}
	}
	for _, scope := range append(scopes, say) {
		ast.Inspect(scope, func(node ast.Node) bool {
			switch node := node.(type) {
			case *ast.ValueSpec:
				for i, value := range node.Values {
					constants[node.Names[i].Name] = stringOf(value)
				}
			case *ast.ReturnStmt:
				codes[stringOf(node.Results[0])+constants[types.ExprString(node.Results[0])]] = true
			}
			_, nested := node.(*ast.FuncLit)
			return !nested
		})
	}
	return strings.Join(slices.Collect(maps.Keys(codes)), " ")
}

func TestReferenceOfWarnings(t *testing.T) {
	meanings := map[string][]string{}
	for _, kind := range catalogue(t) {
		meanings[kind.code] = append(meanings[kind.code], strings.TrimSuffix(kind.meaning, "."))
	}
	var page referencePage
	page.printf("# Warning codes\n\nTest a warning's `code`, since its `message` may be reworded. " +
		"Some codes have several causes.\n")
	page.header("Code", "Meaning")
	for _, code := range slices.Sorted(maps.Keys(meanings)) {
		page.row("`"+code+"`", strings.Join(meanings[code], "<br>"))
	}
	page.require(t, "warnings.md", "the comments in "+catalogueFolder)
}

// TestWarningsComeFromTheCatalogue keeps the list of codes true: no other
// package makes up a warning or tests for a literal code, and each kind is used.
func TestWarningsComeFromTheCatalogue(t *testing.T) {
	used := map[string]bool{}
	for name, file := range source(t) {
		if strings.HasPrefix(name, catalogueFolder) || name == "trace/warning.go" {
			continue
		}
		for node := range ast.Preorder(file) {
			if selector, ok := node.(*ast.SelectorExpr); ok {
				used[types.ExprString(selector)] = true
			}
			if bypassesCatalogue(node) {
				t.Errorf("%s: use %s in place of %s", name, catalogueFolder, types.ExprString(node.(ast.Expr)))
			}
		}
	}
	for _, kind := range catalogue(t) {
		if !used["warn."+kind.name] {
			t.Errorf("nothing gives warn.%s", kind.name)
		}
	}
}

func bypassesCatalogue(node ast.Node) bool {
	switch node := node.(type) {
	case *ast.SelectorExpr:
		return node.Sel.Name == "Warningf"
	case *ast.KeyValueExpr:
		return types.ExprString(node.Key) == "Code" && stringOf(node.Value) != ""
	case *ast.BinaryExpr:
		return strings.HasSuffix(types.ExprString(node.X), ".Code") && stringOf(node.Y) != ""
	}
	return false
}
