package delimited

import "bytes"

// reader splits text into records. Unlike encoding/csv it keeps empty lines, so that
// rows are numbered as a spreadsheet numbers them; takes any line end; and gives each
// field as it was written, so that it can be written back the same.
type reader struct {
	text      []byte
	separator byte

	fields   [][]byte
	ending   []byte
	unclosed bool // the record has a quote that never closes
}

func (r *reader) next() bool {
	if len(r.text) == 0 {
		return false
	}
	text := r.text
	r.fields = r.fields[:0]
	for i := 0; ; i++ {
		start := i
		for i < len(text) && text[i] == ' ' {
			i++
		}
		for quoted := i < len(text) && text[i] == '"'; quoted; quoted = i < len(text) && text[i] == '"' {
			length := bytes.IndexByte(text[i+1:], '"')
			if length < 0 {
				r.unclosed, i = true, len(text)
				break
			}
			i += length + 2
		}
		for i < len(text) && text[i] != r.separator && text[i] != '\n' && text[i] != '\r' {
			i++
		}
		r.fields = append(r.fields, text[start:i])
		if i == len(text) || text[i] != r.separator {
			end := i
			for end < len(text) && text[end] == '\r' {
				end++
			}
			if end < len(text) && text[end] == '\n' {
				end++ // with any returns before it: some programs write two
			} else {
				end = min(end, i+1)
			}
			r.ending, r.text = text[i:end], text[end:]
			return true
		}
	}
}

// unquote appends a field's content. It also opens Excel's ="…", which marks text.
func unquote(b, field []byte) []byte {
	trimmed := bytes.TrimSpace(field)
	if len(trimmed) < 2 || trimmed[0] != '"' || trimmed[len(trimmed)-1] != '"' {
		b = append(b, field...)
	} else {
		b = append(b, bytes.ReplaceAll(trimmed[1:len(trimmed)-1], []byte(`""`), []byte(`"`))...)
	}
	if inner, ok := literal(bytes.TrimSpace(b)); ok {
		return append(b[:0], inner...)
	}
	return b
}

// literal returns the text inside ="…".
func literal(content []byte) ([]byte, bool) {
	inner, ok := bytes.CutPrefix(content, []byte(`="`))
	if !ok || len(inner) == 0 || bytes.IndexByte(inner, '"') != len(inner)-1 {
		return nil, false
	}
	return inner[:len(inner)-1], true
}
