package formula

import (
	"errors"
	"fmt"
	"strings"

	"snell/functions/syntax"
	"snell/workbook/xlsx"
)

// name is a defined name.
type name struct {
	xlsx.Name
	binding
	index int          // in File.Names
	tree  *syntax.Node // nil if it could not be parsed
	state uint8        // of its binding
}

func (e *engine) readNames() {
	e.names = map[string][]*name{}
	for i, defined := range e.file.Names {
		key := strings.ToLower(defined.Name)
		if strings.HasPrefix(key, "_xl") && !strings.HasPrefix(key, "_xlnm.") { // Excel's placeholders for functions
			continue
		}
		n := &name{Name: defined, index: i}
		n.tree, _ = syntax.Parse(defined.Formula)
		e.names[key] = append(e.names[key], n)
	}
}

// lookUp returns the name as a sheet sees it: its own before the workbook's.
func (e *engine) lookUp(word string, from *page) (found *name) {
	if len(e.names) == 0 {
		return nil
	}
	for _, n := range e.names[strings.ToLower(word)] {
		if n.Sheet == from.Sheet || n.Sheet == nil && found == nil {
			found = n
		}
	}
	return found
}

// named evaluates a defined name, once for each formula. Names are always computed as arrays.
func (s *scope) named(defined *name) operand {
	if defined.tree == nil {
		s.fail(fmt.Errorf("the name %s cannot be read", defined.Name.Name))
	}
	o, known := s.attempt.names[defined]
	if known && o.omitted() {
		s.fail(errors.New("the name " + defined.Name.Name + " is defined by itself"))
	}
	if known {
		s.attempt.placed++ // what its first evaluation noted is not noted again
		return o
	}
	if s.attempt.names == nil {
		s.attempt.names = map[*name]operand{}
	}
	s.attempt.names[defined] = operand{}
	inner := *s
	inner.inName, inner.array, inner.locals = defined, true, nil
	o = inner.eval(defined.tree)
	s.attempt.names[defined] = o
	return o
}
