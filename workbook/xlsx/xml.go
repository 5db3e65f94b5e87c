package xlsx

import (
	"bytes"
	"errors"
	"html"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// The sheets of a large workbook are read and copied token by token, which
// encoding/xml would do ten times more slowly, and without the original bytes.

type kind uint8

const (
	text   kind = iota
	opens       // <a>
	closes      // </a>
	empty       // <a/>
	other       // a comment, declaration or CDATA section
)

// token is a piece of XML. Its slices hold until the scanner moves on.
type token struct {
	kind kind
	raw  []byte
	name []byte // without its prefix
}

func (t *token) is(name string) bool { return t.kind != closes && string(t.name) == name }

// prefix returns the namespace prefix of a start tag, with its colon.
func (t *token) prefix() string {
	qualified := t.raw[1:slices.IndexFunc(t.raw, endsName)]
	return string(qualified[:bytes.LastIndexByte(qualified, ':')+1])
}

func endsName(c byte) bool { return c <= ' ' || c == '>' || c == '/' }

// maxToken is far above the 32,767 characters that a cell can hold.
const maxToken = 16 << 20

var errBadXML = errors.New("its XML is cut short or malformed")

type scanner struct {
	token
	source io.Reader // nil once all has been read
	buffer []byte
	rest   []byte
	depth  int
	seen   bool // an element has begun
	err    error
}

func newScanner(source io.Reader) *scanner {
	return &scanner{source: source, buffer: make([]byte, 64<<10)}
}

// next moves to the next token. At the end it returns false, with err set unless the
// document was whole.
func (s *scanner) next() bool {
	for s.err == nil {
		if n := s.measure(); n > 0 {
			s.raw, s.rest = s.rest[:n], s.rest[n:]
			return true
		}
		switch {
		case s.source != nil:
			s.refill()
		case s.depth != 0 || !s.seen || len(s.rest) > 0:
			s.err = errBadXML
		default:
			return false
		}
	}
	return false
}

func (s *scanner) refill() {
	if len(s.rest) > len(s.buffer)/2 {
		if len(s.rest) > maxToken {
			s.err = errBadXML
			return
		}
		s.buffer = make([]byte, 2*len(s.buffer))
	}
	n := copy(s.buffer, s.rest)
	for n < len(s.buffer) && s.source != nil {
		more, err := s.source.Read(s.buffer[n:])
		n += more
		if err != nil {
			s.source = nil
			if err != io.EOF {
				s.err = err
			}
		}
	}
	s.rest = s.buffer[:n]
}

// measure classifies the token at the start of rest and returns its length, or 0 if
// it is not all there.
func (s *scanner) measure() int {
	b := s.rest
	s.name = nil
	if len(b) == 0 || b[0] != '<' {
		s.kind = text
		if n := bytes.IndexByte(b, '<'); n >= 0 || s.source != nil {
			return n
		}
		return len(b)
	}
	if len(b) > 1 && (b[1] == '!' || b[1] == '?') {
		s.kind = other
		end := ">"
		if bytes.HasPrefix(b, []byte("<!--")) {
			end = "-->"
		} else if bytes.HasPrefix(b, []byte("<![CDATA[")) {
			end = "]]>"
		}
		if n := bytes.Index(b, []byte(end)); n >= 0 {
			return n + len(end)
		}
		return 0
	}

	i := 1
	s.kind = opens
	if len(b) > 1 && b[1] == '/' {
		s.kind, i = closes, 2
	}
	start := i
	for ; i < len(b) && !endsName(b[i]); i++ {
		if b[i] == ':' {
			start = i + 1
		}
	}
	s.name = b[start:i]
	for quote := byte(0); i < len(b); i++ {
		switch c := b[i]; {
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case c == '"' || c == '\'':
			quote = c
		case c == '>':
			s.seen = true
			if s.kind == closes {
				s.depth--
			} else if b[i-1] == '/' {
				s.kind = empty
			} else {
				s.depth++
			}
			return i + 1
		}
	}
	return 0
}

// level returns how deep the element just opened lies: 1 for the top one.
func (s *scanner) level() int {
	if s.kind == empty {
		return s.depth + 1
	}
	return s.depth
}

// inside moves to the next token within the element that was at this depth when it opened.
func (s *scanner) inside(depth int) bool { return s.next() && s.depth >= depth }

// appendText appends the text within the element just opened, and moves to its end.
// It leaves out phonetic guides, which are not part of a cell's text.
func (s *scanner) appendText(b []byte, only string) []byte {
	if s.kind != opens {
		return b
	}
	wanted := only == ""
	for depth := s.depth; s.inside(depth); {
		switch {
		case s.kind == text && wanted:
			b = append(b, unescape(s.raw)...)
		case s.kind == other && wanted && bytes.HasPrefix(s.raw, []byte("<![CDATA[")):
			b = append(b, s.raw[9:len(s.raw)-3]...)
		case s.is("rPh"):
			s.appendText(nil, "")
		case only != "" && s.name != nil:
			wanted = s.kind == opens && s.is(only)
		}
	}
	return b
}

// attribute finds an attribute, by its name without prefix, and returns where it
// begins, and where its value begins and ends. All are 0 if there is none.
func attribute(tag []byte, name string) (from, start, end int) {
	for i := 1; i < len(tag); i++ {
		if c := tag[i]; c <= ' ' && i+1 < len(tag) && tag[i+1] > ' ' && tag[i+1] != '=' && tag[i+1] != '"' && tag[i+1] != '\'' {
			from = i
		} else if c == '"' || c == '\'' {
			length := bytes.IndexByte(tag[i+1:], c)
			if length < 0 {
				break
			}
			last := i
			for last > from && (tag[last-1] == '=' || tag[last-1] <= ' ') {
				last--
			}
			if first := last - len(name); first > from && string(tag[first:last]) == name &&
				(first == from+1 || tag[first-1] == ':' && !bytes.HasPrefix(tag[from+1:], []byte("xmlns:"))) {
				return from, i + 1, i + 1 + length
			}
			i += length + 1
		}
	}
	return 0, 0, 0
}

// rawAttr returns an attribute's value as it was written.
func rawAttr(tag []byte, name string) []byte {
	_, start, end := attribute(tag, name)
	return tag[start:end]
}

func attr(tag []byte, name string) string { return string(unescape(rawAttr(tag, name))) }

// intAttr returns a whole-number attribute, or fallback.
func intAttr(tag []byte, name string, fallback int) int {
	if value := rawAttr(tag, name); len(value) > 0 {
		if n, err := strconv.Atoi(string(value)); err == nil {
			return n
		}
	}
	return fallback
}

func boolAttr(tag []byte, name string) bool {
	return attr(tag, name) == "1" || attr(tag, name) == "true"
}

// withAttr returns XML whose first tag has an attribute set or, for "", removed.
func withAttr(xml []byte, name, value string) []byte {
	s := scanner{rest: xml}
	n := s.measure()
	from, _, end := attribute(xml[:n], name)
	end++
	if from == 0 {
		from = n - 1
		if s.kind == empty {
			from--
		}
		end = from
	}
	if value != "" {
		value = " " + name + `="` + html.EscapeString(value) + `"`
	}
	return slices.Concat(xml[:from], []byte(value), xml[end:])
}

func unescape(b []byte) []byte {
	if bytes.IndexByte(b, '&') < 0 {
		return b
	}
	return []byte(html.UnescapeString(string(b)))
}

// escapedRune is how the format writes a character that XML cannot hold.
var escapedRune = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

func decodeRunes(b []byte) []byte {
	if !bytes.Contains(b, []byte("_x")) {
		return b
	}
	return escapedRune.ReplaceAllFunc(b, func(m []byte) []byte {
		n, _ := strconv.ParseUint(string(m[2:6]), 16, 16) // four hexadecimal digits
		return []byte(string(rune(n)))
	})
}

// appendEscaped appends text as the content of an element.
func appendEscaped(b []byte, s string) []byte {
	for i, r := range s {
		switch {
		case r == '_' && len(s) >= i+7 && s[i+1] == 'x' && escapedRune.MatchString(s[i:i+7]):
			b = append(b, "_x005F_"...) // or the text would be read as the character that it spells
		case r == '<' || r == '>' || r == '&':
			b = append(b, html.EscapeString(string(r))...)
		case r < ' ' && r != '\n' && r != '\t' || r == 0xFFFE || r == 0xFFFF:
			hex := strings.ToUpper(strconv.FormatInt(int64(r)+0x10000, 16))
			b = append(b, "_x"+hex[1:]+"_"...)
		default:
			b = append(b, string(r)...)
		}
	}
	return b
}
